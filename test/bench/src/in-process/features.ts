// What a handler pays for the plugin, and for features that only other handlers use.
import assert from 'node:assert/strict'
import { createHook } from 'node:async_hooks'
import Fastify, { type FastifyInstance } from 'fastify'
import {
  ControllerAdvice,
  ExceptionHandler,
  GetMapping,
  InitBinder,
  ModelAttribute,
  RestController,
  WebDataBinder
} from 'fastify-web-mvc'
import { Order } from '../model.js'
import { getter, withPlugin } from './requests.js'
import { measure, micros, printTable } from './timing.js'

@RestController()
class Hello {
  @GetMapping('/hello') hello() {
    return { hello: 'world' }
  }
}

@RestController('/other')
class Other {
  @GetMapping() show(order: Order) {
    return order
  }
}

@ControllerAdvice({ controllers: [Other] })
class OtherAdvice {
  @ModelAttribute('title') async title() {
    return 'Other'
  }
  @InitBinder() restrict(binder: WebDataBinder) {
    binder.setDisallowedFields('id')
  }
  @ExceptionHandler() fail(error: Error) {
    return 'error'
  }
}

const apps: [string, FastifyInstance][] = [
  ['hand-written', Fastify().get('/hello', () => ({ hello: 'world' }))],
  ['a controller', await withPlugin({ controllers: [Hello] })],
  [
    'a controller, while another uses interceptors, advice, converters and views',
    await withPlugin({
      controllers: [Hello, Other, OtherAdvice],
      interceptors: [
        {
          include: '/other/**',
          async preHandle() {
            return true
          },
          afterCompletion() {}
        }
      ],
      converters: [{ to: Date, convert: async (text: string) => new Date(text) }],
      resolvers: [{ supportsParameter: () => false, resolveArgument: () => undefined }],
      viewResolvers: [{ resolveViewName: () => undefined }],
      problemDetails: true
    })
  ]
]

function promisesOf(call: () => unknown): number {
  let count = 0
  const hook = createHook({
    init: (_id, type) => {
      count += type === 'PROMISE' ? 1 : 0
    }
  }).enable()
  call()
  hook.disable()
  return count
}

for (const [, app] of apps) await app.ready()
const callers = apps.map(([, app]) => getter(app, '/hello'))
for (const call of callers) assert.equal(call(), '{"hello":"world"}')
const times = measure(...callers)
printTable(
  ['GET /hello, without a socket', 'time', 'promises'],
  apps.map(([label], index) => [label, micros(times[index]), String(promisesOf(callers[index]))])
)
