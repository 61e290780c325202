import {
  BindError,
  CookieValue,
  Field,
  MatrixVariable,
  MissingValueError,
  PathVariable,
  RequestBody,
  RequestHeader,
  RequestParam,
  ResponseStatusError,
  route,
  t,
  TypeMismatchError
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { form, got, post, probe } from './probe.js'

class Pet {
  @Field({ name: 'pet/age', type: t.integer }) age!: number
}

class Owner {
  @Field(t.integer) id = 0
  @Field() name!: string
  @Field(t.integer) age = 0
  @Field([Pet]) pets: Pet[] = []
}

await tap.test('an error names the source, the field and the expected form', async (test) => {
  const cases = [
    [RequestParam, '/x?n=abc', 'query', 'query parameter', 'querystring'],
    [RequestParam, form('/x', 'n=abc'), 'form', 'form parameter', 'body'],
    [PathVariable, '/abc', 'path', 'path variable', 'params'],
    [MatrixVariable, '/x;n=abc', 'matrix', 'matrix variable', 'params'],
    [RequestHeader, { url: '/x', headers: { n: 'abc' } }, 'header', 'header', 'headers'],
    [CookieValue, { url: '/x', headers: { cookie: 'n=abc' } }, 'cookie', 'cookie', 'headers']
  ] as const
  for (const [annotation, request, source, called, validationContext] of cases) {
    const parameters = [(annotation as typeof RequestParam)('n', t.integer)]
    const error = await (
      await probe(test, {
        routes: [route.get('/{n}', parameters, got), route.post('/{n}', parameters, got)]
      })
    ).error(request)
    const message = `expected a whole number${source === 'cookie' ? '' : ', got "abc"'}`
    test.ok(error instanceof TypeMismatchError && error instanceof ResponseStatusError, source)
    test.equal(error.message, `${called} "n": ${message}`)
    test.strictSame(
      { ...error },
      {
        name: 'TypeMismatchError',
        statusCode: 400,
        code: 'FST_MVC_TYPE_MISMATCH',
        source,
        parameterName: 'n',
        validationContext,
        validation: [
          {
            instancePath: '/n',
            schemaPath: '',
            keyword: 'typeMismatch',
            params: { field: 'n' },
            message
          }
        ]
      }
    )
  }
})

await tap.test('a missing value, a bad item and a long value', async (test) => {
  const { error } = await probe(test, {
    routes: [route.get('/', [RequestParam('color', [t.enum(['red', 'blue'])])], got)]
  })
  const missing = await error('/')
  test.type(missing, MissingValueError)
  test.has(missing, {
    statusCode: 400,
    code: 'FST_MVC_MISSING_VALUE',
    source: 'query',
    parameterName: 'color',
    validation: [{ instancePath: '/color', keyword: 'required' }]
  })
  test.equal(
    missing.message,
    'query parameter "color": is required but missing; expected a list, each item one of red, blue'
  )
  test.equal(
    (await error('/?color=red,Red')).message,
    'query parameter "color[1]": expected one of red, blue, got "Red"'
  )
  test.equal(
    (await error(`/?color=%0A${'x'.repeat(5000)}`)).message,
    `query parameter "color[0]": expected one of red, blue, got "${'x'.repeat(60)}…"`
  )
})

await tap.test('all the errors of an object become one BindError', async (test) => {
  const { error } = await probe(test, {
    routes: [
      route.post('/json', [RequestBody(Owner)], got),
      route.post('/form/{id}', [Owner], got),
      route.post('/map', [RequestBody(t.map(Number))], got)
    ]
  })
  const bound = await error(post('/json', { pets: [{ 'pet/age': 'x' }] }))
  test.type(bound, BindError)
  test.has(bound, { statusCode: 400, code: 'FST_MVC_BIND', validationContext: 'body' })
  test.strictSame(
    bound.validation?.map(({ instancePath, keyword }) => [instancePath, keyword]),
    [
      ['/name', 'required'],
      ['/pets/0/pet~1age', 'typeMismatch']
    ]
  )
  test.equal((bound as unknown as BindError).bindingResult.getFieldValue('pets[0].pet/age'), 'x')
  test.notMatch(
    Object.keys(bound).join(),
    'bindingResult',
    'a logger does not write out all that was sent'
  )

  const mixed = await error(form('/form/a?age=b', 'pets[0].pet/age=c'))
  test.strictSame(
    mixed.message
      .split('; ')
      .map((problem) => problem.split(':')[0])
      .filter((place) => place?.includes('"')),
    [
      'path variable "id"',
      'form parameter "name"',
      'query parameter "age"',
      'form parameter "pets[0].pet/age"'
    ],
    'each field has its own source'
  )

  const long = await error(post('/map', { ['k'.repeat(100_000)]: 'x' }))
  test.ok(JSON.stringify([long.message, long.validation]).length < 2000, 'a long key is cut short')
})

await tap.test("a converter's error rejects the value, unless it has a status", async (test) => {
  const cause = new Error('not a pet number')
  const { error } = await probe(test, {
    converters: [
      {
        to: Pet,
        convert: async (text: string) => {
          throw text === '0' ? new ResponseStatusError(404) : cause
        }
      }
    ],
    routes: [route.get('/{pet}', [PathVariable('pet', Pet)], got)]
  })
  const rejected = await error('/x')
  test.has(rejected, { statusCode: 400, message: 'path variable "pet": not a pet number, got "x"' })
  test.equal(rejected.cause, cause)
  test.has(await error('/0'), {
    statusCode: 404,
    code: 'FST_MVC_RESPONSE_STATUS',
    message: 'Not Found'
  })
})

await tap.test("Fastify's own error handler shows the code and the message", async (test) => {
  const app = await buildApp(test, {
    routes: [route.get('/', [RequestParam('page', t.integer)], got)]
  })
  test.strictSame((await app.inject('/?page=abc')).json(), {
    statusCode: 400,
    code: 'FST_MVC_TYPE_MISMATCH',
    error: 'Bad Request',
    message: 'query parameter "page": expected a whole number, got "abc"'
  })
})
