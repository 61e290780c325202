import { EventEmitter } from 'node:events'
import {
  ControllerAdvice,
  createAnnotation,
  ExceptionHandler,
  GetMapping,
  RestController,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'

@RestController()
class Counter {
  #count: number

  constructor(start = 0) {
    this.#count = start
  }

  @GetMapping('/') next() {
    return ++this.#count
  }
}

await tap.test('each registration has one instance of its own', async (test) => {
  const [one, other] = [
    await buildApp(test, { controllers: [Counter, Counter] }),
    await buildApp(test, { controllers: [Counter] })
  ]
  test.strictSame(
    [(await one.inject('/')).body, (await one.inject('/')).body, (await other.inject('/')).body],
    ['1', '2', '1']
  )
})

await tap.test(
  '`instantiate` makes the classes, and a ready instance is taken as it is',
  async (test) => {
    const made = await buildApp(
      test,
      {
        controllers: [Counter],
        instantiate: async (type, app) => Reflect.construct(type, [app.getDecorator('start')])
      },
      { before: (app) => app.decorate('start', 10) }
    )
    test.equal((await made.inject('/')).body, '11')
    const ready = await buildApp(test, {
      controllers: [new Counter(20)],
      instantiate: () => Promise.reject(new Error('not asked'))
    })
    test.equal((await ready.inject('/')).body, '21')
  }
)

await tap.test('a constructor that needs no arguments needs no `instantiate`', async (test) => {
  class Base {
    constructor(readonly name: string) {}
  }
  @RestController()
  class Own extends Base {
    constructor() {
      super('own')
    }
    @GetMapping('/own') show() {
      return this.name
    }
  }
  @RestController()
  class Events extends EventEmitter {
    @GetMapping('/events') show() {
      return this.listenerCount('change')
    }
  }
  const app = await buildApp(test, { controllers: [Own, Events] })
  test.strictSame(
    [(await app.inject('/own')).body, (await app.inject('/events')).body],
    ['own', '0']
  )
})

await tap.test(
  "the application's own annotations may stand on members that are no handlers",
  async (test) => {
    const Scheduled = createAnnotation<string>('Scheduled')
    @RestController()
    class Jobs {
      @Scheduled('daily') clean() {
        return 'clean'
      }
      @GetMapping('/') run() {
        return this.clean()
      }
    }
    test.equal((await (await buildApp(test, { controllers: [Jobs] })).inject('/')).body, 'clean')
  }
)

await tap.test('a class may be a controller and advice at once', async (test) => {
  @RestController()
  @ControllerAdvice()
  class Errors {
    @GetMapping('/own') show() {
      return 'own'
    }
    @ExceptionHandler(RangeError) handle() {
      return 'handled'
    }
  }
  const app = await buildApp(test, {
    controllers: [Errors],
    routes: [
      route.get('/other', [], () => {
        throw new RangeError()
      })
    ]
  })
  test.strictSame(
    [(await app.inject('/own')).body, (await app.inject('/other')).body],
    ['own', 'handled']
  )
})
