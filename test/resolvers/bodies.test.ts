import {
  BindingResult,
  Field,
  HttpEntity,
  PostMapping,
  RequestBody,
  RequestEntity,
  ResponseStatusError,
  RestController,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { form, got, make, mapOf, post, probe } from './probe.js'

class Pet {
  @Field() name!: string
  @Field(t.integer) age = 0
}

const rex = make(Pet, { name: 'Rex' })
const empty = (url: string) => ({ method: 'POST', url }) as const

@RestController()
class Bodies {
  @PostMapping('/pet') pet(@RequestBody() pet: Pet) {
    got(pet)
  }
  @PostMapping('/pets') pets(@RequestBody([Pet]) pets: Pet[]) {
    got(pets)
  }
  @PostMapping('/optional') optional(@RequestBody({ required: false }) pet?: Pet) {
    got(pet)
  }
  @PostMapping('/default') withDefault(@RequestBody() pet: Pet = rex) {
    got(pet)
  }
  @PostMapping('/raw') raw(@RequestBody() text: string, @RequestBody() bytes: Buffer) {
    got(text, bytes)
  }
  @PostMapping('/number') number(@RequestBody() value: number) {
    got(value)
  }
  @PostMapping('/map') map(@RequestBody() values: Map<string, string>) {
    got(values)
  }
  @PostMapping('/any') any(@RequestBody(t.unknown) value: unknown) {
    got(value)
  }
  @PostMapping('/result') result(
    @RequestBody({ required: false }) pet: Pet,
    errors: BindingResult
  ) {
    got(errors.fieldErrors.map(({ field, code }) => `${field} ${code}`))
  }
  @PostMapping('/entity') entity(@RequestEntity(Pet) entity: HttpEntity<Pet>) {
    got(entity instanceof HttpEntity, entity.headers.get('content-type'), entity.body)
  }
}

await tap.test('@RequestBody gives what its type says', async (test) => {
  const { args, error } = await probe(test, { controllers: [Bodies] })
  test.strictSame(await args(post('/pet', { name: 'Rex', admin: true })), [rex])
  test.strictSame(await args(post('/pet', { name: 'Rex' }, 'application/vnd.pet+json')), [rex])
  test.strictSame(await args(post('/pets', [{ name: 'Rex' }])), [[rex]])
  test.strictSame(await args(post('/raw', '{ not JSON')), ['{ not JSON', Buffer.from('{ not JSON')])
  test.strictSame(
    [await args(post('/number', '12')), await args(post('/number', ' 12 ', 'text/plain'))],
    [[12], [12]]
  )
  test.strictSame(
    [await args(post('/map', { a: 'x' })), await args(form('/map?b=y', 'a=x'))],
    [[mapOf({ a: 'x' })], [mapOf({ a: 'x' })]]
  )
  test.strictSame(await args(post('/any', [{ a: null }])), [[{ a: null }]])

  test.equal(
    (await error(post('/pets', [{ name: 'Rex' }, { name: 5 }]))).message,
    'body field "[1].name": expected text, got 5'
  )
  test.match(await error(post('/pet', [])), {
    statusCode: 400,
    message: /^request body: expected an object.*, got a list$/
  })
  test.match(await error(post('/number', 'abc', 'text/plain')), {
    statusCode: 400,
    message: 'request body: expected a number, got "abc"'
  })
  test.match(await error(post('/pet', '{')), { statusCode: 400 })
  test.match(await error(form('/pet', 'name=Rex')), {
    statusCode: 415,
    code: 'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
    message: /expected one of application\/json/
  })
  test.match(await error({ ...empty('/pet'), payload: '{}' }), {
    statusCode: 415,
    message: /no Content-Type/
  })
})

await tap.test('no body, an empty one and null are all absent', async (test) => {
  const { args, error } = await probe(test, { controllers: [Bodies] })
  for (const sending of [
    empty,
    (url: string) => post(url, ''),
    (url: string) => post(url, 'null')
  ]) {
    test.match(await error(sending('/pet')), {
      statusCode: 400,
      code: 'FST_MVC_MISSING_VALUE',
      message: /^request body: is required but missing/
    })
    test.strictSame(await args(sending('/optional')), [undefined])
    test.strictSame(await args(sending('/default')), [rex])
    test.strictSame(await args(sending('/result')), [[]])
    test.equal((await args(sending('/entity')))[2], undefined)
  }
})

await tap.test(
  'errors go to a BindingResult after the body, and an entity has the headers',
  async (test) => {
    const { args, error } = await probe(test, { controllers: [Bodies] })
    test.strictSame(await args(post('/result', { age: 'x' })), [
      ['name required', 'age typeMismatch']
    ])
    test.strictSame(await args(post('/entity', { name: 'Rex' })), [true, 'application/json', rex])
    test.equal((await error(post('/entity', {}))).code, 'FST_MVC_BIND')
  }
)

await tap.test('a schema decides about an absent body', async (test) => {
  const schema = z.object({ n: z.number() })
  const { args, error } = await probe(test, {
    routes: [
      route.post('/required', [RequestBody(schema)], got),
      route.post('/default', [RequestBody(schema.default({ n: 1 }))], got),
      route.post('/async', [RequestBody(schema.refine(async ({ n }) => n > 0))], got)
    ]
  })
  test.equal((await error(empty('/required'))).code, 'FST_MVC_MISSING_VALUE')
  test.strictSame(await args(empty('/default')), [{ n: 1 }])
  test.strictSame(await args(post('/async', { n: 2, other: 1 })), [{ n: 2 }])
})

await tap.test('what a message converter reads is bound like JSON', async (test) => {
  function read(body: Buffer) {
    if (body.includes('!')) throw new Error('stray mark')
    if (body.includes('?')) throw new ResponseStatusError(422)
    return { name: body.toString() }
  }
  const { args, error } = await probe(test, {
    controllers: [Bodies],
    messageConverters: [{ mediaTypes: ['text/csv'], read }]
  })
  test.strictSame(await args(post('/pet', 'Rex', 'text/csv')), [rex])
  test.match(await error(post('/pet', 'Rex!', 'text/csv')), {
    statusCode: 400,
    code: 'FST_MVC_UNREADABLE_BODY',
    message: 'the body is not valid text/csv: stray mark'
  })
  test.equal((await error(post('/pet', 'Rex?', 'text/csv'))).statusCode, 422)
})
