import { once } from 'node:events'
import { request as send } from 'node:http'
import { Readable } from 'node:stream'
import { IsEmail } from 'class-validator'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import {
  Field,
  GetMapping,
  Model,
  PostMapping,
  Principal,
  Req,
  RequestAttribute,
  RequestContext,
  Res,
  RestController,
  route,
  SessionStatus,
  t,
  type HandlerInterceptor
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen } from '../support/app.js'
import { got, make, mapOf, post, probe } from './probe.js'

interface User {
  name: string
}

const ann = { name: 'Ann' }

const setting = (attributes: object): HandlerInterceptor => ({
  preHandle(context) {
    for (const [name, value] of Object.entries(attributes)) context.attributes.set(name, value)
  }
})

/** Signs Ann in where the request has an Authorization header. */
function authentication(app: FastifyInstance) {
  app.decorateRequest('user', null as never)
  app.addHook('preHandler', async (request) => {
    if (request.headers.authorization) Object.assign(request, { user: ann })
  })
}

const signedIn = (url: string) => ({ url, headers: { authorization: 'yes' } })

await tap.test(
  '@RequestAttribute reads the attributes, then a decoration of the request',
  async (test) => {
    @RestController()
    class Attributes {
      @GetMapping('/user') user(@RequestAttribute() user: User) {
        got(user)
      }
      @GetMapping('/simple') simple(
        @RequestAttribute() count: number,
        @RequestAttribute('count') text: string,
        @RequestAttribute() later: unknown
      ) {
        got(count, text, later)
      }
      @GetMapping('/absent')
      absent(
        @RequestAttribute({ required: false }) id: string,
        @RequestAttribute({ defaultValue: '2' }) size: number,
        @RequestAttribute() page = 1,
        @RequestAttribute('user', t.nullable(String)) user: string | null,
        @RequestAttribute('toString', { required: false }) method: unknown
      ) {
        got(id, size, page, user, method)
      }

      @GetMapping('/wrong') wrong(@RequestAttribute('user') user: number) {
        got(user)
      }
    }
    const { args, error } = await probe(
      test,
      {
        controllers: [Attributes],
        interceptors: [setting({ count: '3', later: Promise.resolve(4) })]
      },
      { before: authentication }
    )
    test.equal((await args(signedIn('/user')))[0], ann, 'an object passes unchanged')
    test.strictSame(await args('/simple'), [3, '3', 4])
    test.strictSame(
      await args('/absent?id=1&size=5'),
      [undefined, 2, 1, null, undefined],
      "neither the client nor Fastify's own properties fill one"
    )

    const missing = await error('/user')
    test.match(missing, {
      statusCode: 500,
      code: 'FST_MVC_MISSING_VALUE',
      message: /^request attribute "user": is required/
    })
    test.equal(missing.validation, undefined, "it is not the client's mistake")
    test.match(await error(signedIn('/wrong')), { statusCode: 500, code: 'FST_MVC_TYPE_MISMATCH' })

    const shadowed = await probe(
      test,
      { controllers: [Attributes], interceptors: [setting({ user: { name: 'Bob' } })] },
      { before: authentication }
    )
    test.strictSame(await shadowed.args(signedIn('/user')), [{ name: 'Bob' }])
  }
)

await tap.test(
  '@RequestAttribute with no name also takes them all, as a map or a class',
  async (test) => {
    class Scope {
      @Field() tenant!: string
      @Field() level: number = 0
    }
    class Other {
      @Field() other!: string
    }
    class Entity {
      @IsEmail() email: string
      constructor(email: string) {
        this.email = email.toLowerCase()
      }
    }
    @RestController()
    class Attributes {
      @GetMapping('/map') map(
        @RequestAttribute() all: Map<string, unknown>,
        @RequestAttribute(t.record(String)) texts: object
      ) {
        got(all, texts)
      }
      @GetMapping('/class') object(@RequestAttribute() scope: Scope) {
        got(scope)
      }
      @GetMapping('/none') none(@RequestAttribute() value: Other) {
        got(value)
      }
      @GetMapping('/user') user(@RequestAttribute() user: Scope) {
        got(user)
      }
      @GetMapping('/entity') entity(@RequestAttribute() entity: Entity) {
        got(entity)
      }
    }
    const start = (attributes: object) =>
      probe(
        test,
        {
          controllers: [Attributes],
          interceptors: [setting(attributes)],
          routes: [route.get('/function', [RequestAttribute(Map)], got)]
        },
        { before: authentication }
      )
    const attributes = { tenant: 'a', level: '2' }
    const { args, error } = await start(attributes)
    test.strictSame(await args('/map'), [mapOf(attributes), attributes])
    test.strictSame(await args('/function'), [mapOf(attributes)])
    test.strictSame(await args('/class?tenant=b'), [make(Scope, { tenant: 'a', level: 2 })])
    test.match(await error('/none'), { statusCode: 500, code: 'FST_MVC_MISSING_VALUE' })
    test.match(
      await error('/user'),
      { statusCode: 500, code: 'FST_MVC_MISSING_VALUE' },
      'a decoration that is null is not made up from other attributes'
    )
    test.match(await (await start({ level: 1 })).error('/class'), {
      statusCode: 500,
      message: /^request attribute "tenant": is required/
    })

    const own = { scope: new Scope(), entity: new Entity('A@a.test') }
    const named = await start(own)
    test.equal(
      (await named.args('/class'))[0],
      own.scope,
      "one with the parameter's name comes first"
    )
    test.equal(
      (await named.args('/entity'))[0],
      own.entity,
      'its class need not be one that can be bound'
    )
  }
)

await tap.test('@Principal is whoever is signed in', async (test) => {
  @RestController()
  class Account {
    @GetMapping('/me') me(@Principal() user: User) {
      got(user)
    }
    @GetMapping('/maybe') maybe(
      @Principal({ required: false }) user: User | undefined,
      @Principal() guest = 'guest'
    ) {
      got(user, guest)
    }
  }
  const { args, error } = await probe(test, { controllers: [Account] }, { before: authentication })
  test.equal((await args(signedIn('/me')))[0], ann)
  test.match(await error('/me?user=x'), { statusCode: 401, code: 'FST_MVC_UNAUTHENTICATED' })
  test.strictSame(await args('/maybe'), [undefined, 'guest'])

  const own = await probe(test, {
    controllers: [Account],
    principal: async ({ headers }) => headers.authorization === 'yes' && ann
  })
  test.equal((await own.args(signedIn('/me')))[0], ann)
  test.equal((await own.error('/me')).statusCode, 401)
})

await tap.test('@Req, @Res and the arguments that their type identifies', async (test) => {
  @RestController()
  class Framework {
    @GetMapping('/fastify')
    fastify(@Req() request: FastifyRequest, @Res() reply: FastifyReply, context: RequestContext) {
      reply.header('x-seen', 'yes')
      return [
        request.url,
        request === context.request,
        reply === context.reply,
        context.handler.name,
        context.parameter('a')
      ]
    }

    @GetMapping('/model') model(
      model: Model,
      map: Map<string, unknown>,
      context: RequestContext,
      status: SessionStatus
    ) {
      got(model === context.model, map === model.asMap(), map.size, status instanceof SessionStatus)
    }

    @GetMapping('/locale') locale(locale: Intl.Locale) {
      got(locale instanceof Intl.Locale && locale.toString())
    }
    @GetMapping('/headers') headers(headers: Headers) {
      got(headers instanceof Headers, headers.get('X-A'))
    }
    @PostMapping('/stream') async stream(body: Readable, signal: AbortSignal) {
      got((await body.toArray()).join(''), signal.aborted)
    }
  }
  const { app, args } = await probe(test, { controllers: [Framework] })
  const response = await app.inject('/fastify?a=1&a=2')
  test.strictSame(
    [response.json(), response.headers['x-seen']],
    [['/fastify?a=1&a=2', true, true, 'fastify', '1'], 'yes']
  )
  test.strictSame(await args('/model?a=1'), [true, true, 0, true])
  test.strictSame(await args({ url: '/headers', headers: { 'x-a': '1' } }), [true, '1'])
  test.strictSame(await args(post('/stream', '{ not JSON')), ['{ not JSON', false])
  test.strictSame(await args({ method: 'POST', url: '/stream' }), ['', false])

  const server = new Intl.DateTimeFormat().resolvedOptions().locale
  for (const [header, locale] of [
    ['de;q=0.5, fr-ca', 'fr-CA'],
    ['*, de;q=0.1', 'de'],
    ['!!', server],
    [undefined, server]
  ]) {
    test.strictSame(
      await args({
        url: '/locale?locale=it',
        headers: header ? { 'accept-language': header } : {}
      }),
      [locale],
      String(header)
    )
  }
})

await tap.test('an AbortSignal aborts when the client leaves', async (test) => {
  let started: (signal: AbortSignal) => void
  const running = new Promise<AbortSignal>((resolve) => (started = resolve))
  const app = await buildApp(test, {
    routes: [
      route.get(
        '/',
        [AbortSignal],
        async (signal) => void (await Promise.all([once(signal, 'abort'), started(signal)]))
      )
    ]
  })
  const client = send(await listen(app), { agent: false })
    .on('error', () => undefined)
    .end()
  const signal = await running
  test.equal(signal.aborted, false)
  client.destroy()
  await once(signal, 'abort')
  test.equal(signal.aborted, true)
})
