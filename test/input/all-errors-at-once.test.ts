import {
  CookieValue,
  ExceptionHandler,
  Field,
  GetMapping,
  MissingValueError,
  MultipartFile,
  PathVariable,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  RestController,
  t,
  TypeMismatchError
} from 'fastify-web-mvc'
import { Transform } from 'class-transformer'
import tap from 'tap'
import { z } from 'zod'
import { buildApp } from '../support/app.js'
import { both, headers, json, multipart, probesOf, query, refused } from './probe.js'

const calls: string[] = []

class Seat {
  constructor(readonly code: string) {}
}
class Train {
  constructor(readonly id: number) {}
}
class Ticket {
  @Field() price!: number
}
class Request {
  @Field({ required: false }) seat?: Seat
  @Field({ required: false })
  @Transform(({ value }) => {
    calls.push('transform')
    return value
  })
  note?: string
}

const converters = [
  {
    to: Seat,
    convert(code: string) {
      calls.push(`seat ${code}`)
      return new Seat(code)
    }
  },
  {
    from: t.integer,
    to: Train,
    convert(id: number) {
      calls.push(`train ${id}`)
      return Promise.resolve(new Train(id))
    }
  }
]

const count = RequestParam('count', t.integer)
const probes = await probesOf(
  tap,
  {
    everySource: {
      path: '/{id}',
      parameters: [
        PathVariable('id', Number),
        count,
        RequestHeader('x-since', Date),
        CookieValue('visits', Number),
        RequestParam('ids', [Number])
      ]
    },
    optional: [count, RequestParam('page', { type: Number, defaultValue: 1 })],
    twice: [count, count],
    schema: [count, RequestParam('size', z.number().max(9))],
    parts: [count, RequestPart('photo', MultipartFile), RequestPart('ticket', Ticket)],
    bodyFirst: [RequestBody(Ticket), count],
    formFirst: [Ticket, count],
    converters: [
      count,
      RequestParam('seat', Seat),
      RequestParam('train', Train),
      RequestParam('seats', [Seat])
    ],
    asyncFirst: [RequestParam('train', Train), count, RequestParam('page', Number)],
    objects: [count, RequestParam('request', Request), Request, RequestBody(Request)]
  },
  { converters }
)
tap.beforeEach(() => void calls.splice(0))

await tap.test(
  'every missing or mistyped value is reported, in the order of the parameters',
  async (test) => {
    const sent = both(query(''), headers({ 'x-since': 'never', cookie: 'visits=many' }))
    await probes.everySource.gives(
      test,
      { ...sent, search: '/x?ids=1,y,z' },
      refused(
        'id:typeMismatch',
        'count:required',
        'x-since:typeMismatch',
        'visits:typeMismatch',
        'ids[1]:typeMismatch',
        'ids[2]:typeMismatch'
      )
    )
    await probes.optional.givesFromText(
      test,
      'count=x&page=y',
      refused('count:typeMismatch', 'page:typeMismatch')
    )
    await probes.optional.givesFromText(test, 'count=x', refused('count:typeMismatch'))
    await probes.twice.givesFromText(test, 'count=x', refused('count:typeMismatch'))
    await probes.asyncFirst.givesFromText(
      test,
      'train=x&page=y',
      refused('train:typeMismatch', 'count:required', 'page:typeMismatch')
    )
    await probes.asyncFirst.givesFromText(
      test,
      'train=1&page=y',
      refused('count:required', 'page:typeMismatch')
    )
  }
)

await tap.test('a value with a schema is among them', async (test) => {
  await probes.schema.givesFromText(test, 'count=x', refused('count:typeMismatch', 'size:required'))
  test.match(await probes.schema.outcome(query('count=x&size=y')), {
    errors: [/^count:/, /^size:/]
  })
})

await tap.test('parts are among them', async (test) => {
  await probes.parts.gives(
    test,
    multipart({ name: 'count', value: 'x' }),
    refused('count:typeMismatch', 'photo:required', 'ticket:required')
  )
})

await tap.test("they are added to an object's errors", async (test) => {
  await probes.bodyFirst.gives(test, json({}), refused('price:required', 'count:required'))
  await probes.formFirst.givesFromText(
    test,
    'price=x&count=y',
    refused('price:typeMismatch', 'count:typeMismatch')
  )
})

await tap.test('no converter runs for a request that has failed', async (test) => {
  const { converters: probe, objects } = probes
  await probe.gives(test, query('count=x&seat=a&train=1&seats=b,c'), refused('count:typeMismatch'))
  await probe.gives(
    test,
    query('count=x&train=y'),
    refused('count:typeMismatch', 'seat:required', 'train:typeMismatch', 'seats:required')
  )
  const sent = both(query('count=x&request.seat=a&request.note=n&seat=b'), json({ seat: 'c' }))
  await objects.gives(test, sent, refused('count:typeMismatch'))
  test.strictSame(calls, [])
  await probe.send(query('count=1&seat=a&train=1&seats=b'))
  test.strictSame(calls, ['seat a', 'train 1', 'seat b'])
})

await tap.test('the error has the class of the first fault, and lists them all', async (test) => {
  @RestController()
  class Trains {
    @GetMapping('/')
    find(@RequestParam() from: number, @RequestParam() to: number) {
      return { from, to }
    }

    @ExceptionHandler(MissingValueError, TypeMismatchError)
    describe(error: MissingValueError | TypeMismatchError) {
      const { parameterName, validation, message } = error
      return {
        class: error.constructor.name,
        parameterName,
        message,
        paths: validation.map((entry) => entry.instancePath)
      }
    }
  }
  const app = await buildApp(test, { controllers: [Trains] })
  const all = { parameterName: 'from', paths: ['/from', '/to'], message: /"from".*; .*"to"/ }
  test.match((await app.inject('/?to=x')).json(), { class: 'MissingValueError', ...all })
  test.match((await app.inject('/?from=x')).json(), { class: 'TypeMismatchError', ...all })
})
