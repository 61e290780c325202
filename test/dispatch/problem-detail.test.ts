import { Exclude } from 'class-transformer'
import {
  Controller,
  ExceptionHandler,
  GetMapping,
  ProblemDetail,
  ResponseEntity,
  RestControllerAdvice,
  route,
  type ProblemMembers
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { answer, logged } from './harness.js'

const members = { status: 409, type: '/problems/full', title: 'Full', detail: 'No room', free: [3] }
const problem = () => new ProblemDetail(members)
const fail = (): never => {
  throw problem()
}

class Full extends Error {}

@Controller()
class Rooms {
  @GetMapping('/thrown') thrown() {
    fail()
  }
  @GetMapping('/returned') returned() {
    return problem()
  }
  @GetMapping('/awaited') awaited() {
    return Promise.resolve(problem())
  }
  @GetMapping('/entity') entity() {
    return ResponseEntity.status(409).body(problem())
  }
  @GetMapping({ path: '/csv', produces: 'text/csv' }) csv() {
    return problem()
  }
  @GetMapping('/handled') handled() {
    throw new Full()
  }
  @GetMapping('/guarded') guarded() {}
  @ExceptionHandler(Full) full() {
    return problem()
  }
}

tap.test('thrown or returned, it is the answer, with or without problemDetails', async (test) => {
  for (const problemDetails of [false, true]) {
    const app = await buildApp(
      test,
      {
        problemDetails,
        controllers: [Rooms],
        routes: [route.get('/hook', [], () => 'ok', { onRequest: async () => fail() })],
        interceptors: [{ include: '/guarded', preHandle: fail }]
      },
      { before: (host) => host.setErrorHandler(() => 'the host') }
    )
    for (const name of [
      'thrown',
      'returned',
      'awaited',
      'entity',
      'csv',
      'handled',
      'guarded',
      'hook'
    ]) {
      const response = await app.inject(`/${name}?secret=1`)
      test.strictSame(
        [response.statusCode, response.headers['content-type'], response.json()],
        [409, 'application/problem+json; charset=utf-8', { ...members, instance: `/${name}` }],
        name
      )
    }
  }
})

tap.test('an exception handler takes a thrown one, and not a returned one', async (test) => {
  @RestControllerAdvice()
  class Advice {
    @ExceptionHandler(Error) any() {
      return 'handled'
    }
  }
  const app = await buildApp(test, { controllers: [Rooms, Advice] })
  test.equal(await answer(app, '/thrown'), '409 handled')
  test.match(await answer(app, '/returned'), /^409 \{"type"/)
})

tap.test('its members are data, even for a 5xx, and its cause is only logged', async (test) => {
  class Account {
    name = 'ann'
    @Exclude() hash = 'x'
  }
  const own = { message: 'm', statusCode: 200, headers: { a: 'b' }, instance: 'urn:1' }
  const { lines, server } = logged()
  const down = () => {
    throw new ProblemDetail(
      { status: 503, account: new Account(), ...own },
      { cause: new Error('no disk') }
    )
  }
  const app = await buildApp(test, { routes: [route.get('/', [], down)] }, { server })
  const response = await app.inject('/')
  test.strictSame(
    [response.statusCode, response.headers.a, response.json()],
    [
      503,
      undefined,
      {
        type: 'about:blank',
        title: 'Service Unavailable',
        status: 503,
        account: { name: 'ann' },
        ...own
      }
    ]
  )
  test.match(lines, [{ err: { message: /no disk/ } }])
})

tap.test('it needs an error status', async (test) => {
  for (const status of [200, 600, 404.5, '404', undefined]) {
    test.throws(() => new ProblemDetail({ status } as ProblemMembers), /a status from 400 to 599/)
  }
})
