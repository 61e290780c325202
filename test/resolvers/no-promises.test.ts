import { createHook } from 'node:async_hooks'
import { IsInt, Min } from 'class-validator'
import type { FastifyReply, FastifyRequest, InjectOptions } from 'fastify'
import {
  BindingResult,
  Controller,
  CookieValue,
  createAnnotation,
  Field,
  GetMapping,
  InitBinder,
  MatrixVariable,
  Model,
  ModelAttribute,
  PathVariable,
  PostMapping,
  Principal,
  Req,
  RequestAttribute,
  RequestBody,
  RequestContext,
  RequestHeader,
  RequestParam,
  Res,
  ResponseEntity,
  RestController,
  t,
  Value,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { buildApp } from '../support/app.js'
import { form, post } from './probe.js'

class Line {
  @IsInt() @Min(1) quantity!: number
}
class Order {
  @Field() name!: string
  @Field([Line]) lines: Line[] = []
}
class Isbn {
  constructor(readonly text: string) {}
}

const Own = createAnnotation<'sync' | 'async'>('Own')

@RestController()
class Api {
  @GetMapping('/hello') hello() {
    return 'hello'
  }
  @GetMapping('/named/{id}')
  named(
    @PathVariable() id: number,
    @MatrixVariable([Number]) m: number[],
    @RequestParam() isbn: Isbn,
    @RequestParam(z.number()) n: number,
    @RequestHeader() host: string,
    @CookieValue() c: boolean,
    @RequestParam(t.map([String])) all: Map<string, string[]>,
    @RequestParam({ defaultValue: '2024-01-15' }) day: Date
  ) {
    return { id, m, isbn, n, host, c, all, day }
  }

  @GetMapping('/server')
  server(
    @Principal() user: string,
    @RequestAttribute() tenant: string,
    @Value('${size:1}') size: number,
    @Own('sync') own: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    context: RequestContext,
    locale: Intl.Locale
  ) {
    return ResponseEntity.ok({ user, tenant, size, own })
  }

  @PostMapping('/json') json(@RequestBody() order: Order) {
    return order
  }
  @PostMapping('/text') text(@RequestBody() text: string) {
    return text
  }
  @GetMapping('/async') later(@Own('async') own: string) {
    return own
  }
}

@Controller()
class Pages {
  @InitBinder() fixed(binder: WebDataBinder) {
    binder.setDisallowedFields('id')
  }
  @InitBinder('order') varying(binder: WebDataBinder, @RequestHeader() host: string) {
    binder.setRequiredFields('name')
  }
  @ModelAttribute('title') title() {
    return 'Orders'
  }
  @PostMapping('/form') save(order: Order, errors: BindingResult, model: Model) {
    return 'page'
  }
}

await tap.test('the request path makes no promise unless something is async', async (test) => {
  let promises = 0
  const counter = createHook({
    init: (id, type) => {
      if (type === 'PROMISE') promises++
    }
  })
  let isInOneTurn = false
  const app = await buildApp(
    test,
    {
      controllers: [Api, Pages],
      converters: [{ to: Isbn, convert: (text: string) => new Isbn(text) }],
      resolvers: [
        {
          supportsParameter: (parameter) => parameter.hasAnnotation(Own),
          resolveArgument: (parameter) =>
            parameter.annotation(Own) === 'sync' ? 'now' : Promise.resolve('later')
        }
      ],
      interceptors: [
        {
          preHandle: ({ attributes }) => void attributes.set('tenant', 'a'),
          postHandle: () => undefined,
          afterCompletion: () => undefined
        }
      ],
      viewResolvers: [{ resolveViewName: () => ({ render: ({ title }) => String(title) }) }],
      principal: () => 'ann'
    },
    {
      before(host) {
        // These two hooks enclose the plugin's preHandler and its handler.
        let isRunning = false
        host.addHook('preHandler', (request, reply, done) => {
          promises = 0
          isRunning = true
          counter.enable()
          done()
          isRunning = false
        })
        host.addHook('onSend', (request, reply, payload, done) => {
          counter.disable()
          isInOneTurn = isRunning
          done()
        })
      }
    }
  )
  const requests: (InjectOptions & { url: string })[] = [
    { url: '/hello' },
    { url: '/named/1;m=1,2?isbn=3&n=4', headers: { cookie: 'c=on' } },
    { url: '/server' },
    ...([
      post('/json', { name: 'a', lines: [{ quantity: 1 }] }),
      post('/text', 'a', 'text/plain'),
      form('/form', 'name=a&lines[0].quantity=0')
    ] as { url: string }[])
  ]
  for (const request of requests) {
    const { statusCode } = await app.inject(request)
    test.strictSame(
      { statusCode, promises, isInOneTurn },
      { statusCode: 200, promises: 0, isInOneTurn: true },
      request.url
    )
  }

  test.equal((await app.inject('/async')).body, 'later')
  test.ok(promises > 0 && !isInOneTurn, 'the count does see an async resolver')
})
