import { gunzipSync, gzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import jwt from '@fastify/jwt'
import fastifyMultipart, {
  type FastifyMultipartAttachFieldsToBodyOptions
} from '@fastify/multipart'
import rateLimit from '@fastify/rate-limit'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import {
  CookieValue,
  GetMapping,
  PostMapping,
  Principal,
  Req,
  RequestContext,
  RequestParam,
  Res,
  RestController,
  route,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import qs from 'qs'
import tap from 'tap'
import { field, file, logging, MIB, multipart, MULTIPART, post } from '../request/uploads.js'
import { buildApp, startupError } from '../support/app.js'
import {
  assertControllersWork,
  assertHostUnchanged,
  FORM,
  JSON_TYPE,
  ORDERS,
  PetController
} from './guest.js'

const SECRET = 'a secret that only this test knows'
const MODES = [undefined, true, 'keyValues'] as const
const multipartIn = (mode: (typeof MODES)[number]) => (app: FastifyInstance) =>
  app.register(fastifyMultipart, {
    attachFieldsToBody: mode
  } as FastifyMultipartAttachFieldsToBodyOptions)

const PLUGINS: Record<string, (app: FastifyInstance) => unknown> = {
  formbody: (app) => app.register(formbody),
  'formbody with qs': (app) => app.register(formbody, { parser: (text) => qs.parse(text) }),
  ...Object.fromEntries(
    MODES.map((mode) => [`multipart with attachFieldsToBody ${mode}`, multipartIn(mode)])
  ),
  cookie: (app) => app.register(cookie),
  cors: (app) => app.register(cors),
  jwt: (app) => app.register(jwt, { secret: SECRET }),
  'rate-limit': (app) =>
    app.register(rateLimit, { addHeadersOnExceeding: { 'x-ratelimit-reset': false } }),
  compress: (app) => app.register(compress, { threshold: 1 }),
  etag: (app) => app.register(etag)
}

async function registerAll(app: FastifyInstance) {
  for (const name of [
    'formbody',
    'multipart with attachFieldsToBody true',
    'cookie',
    'cors',
    'jwt',
    'rate-limit',
    'compress',
    'etag'
  ]) {
    await PLUGINS[name](app)
  }
}

for (const order of ORDERS) {
  for (const [name, setUp] of Object.entries({ ...PLUGINS, 'all of them': registerAll })) {
    tap.test(`${name}, ${order} the plugin`, async (test) => {
      await assertControllersWork(test, await assertHostUnchanged(test, { [order]: setUp }))
    })
  }

  tap.test(`cookies are read and set with @fastify/cookie ${order} the plugin`, async (test) => {
    @RestController()
    class Visits {
      @GetMapping('/') count(@CookieValue() visits: number, @Res() reply: FastifyReply) {
        reply.setCookie('visits', String(visits + 1))
        return visits
      }
    }
    const app = await buildApp(test, { controllers: [Visits] }, { [order]: PLUGINS.cookie })
    test.match(await app.inject({ url: '/', cookies: { visits: '2' } }), {
      body: '2',
      cookies: [{ name: 'visits', value: '3' }]
    })
  })

  tap.test(
    `@fastify/jwt ${order} the plugin guards a handler ahead of its arguments`,
    async (test) => {
      @RestController()
      @RouteOptions({ preHandler: (request) => request.jwtVerify() })
      class Account {
        @GetMapping('/') me(@Principal() user: { name: string }, @RequestParam() page: number) {
          return [user.name, page]
        }
      }
      const app = await buildApp(test, { controllers: [Account] }, { [order]: PLUGINS.jwt })
      test.equal((await app.inject('/?page=x')).statusCode, 401)
      test.strictSame(
        (
          await app.inject({
            url: '/?page=1',
            headers: { authorization: `Bearer ${app.jwt.sign({ name: 'ann' })}` }
          })
        ).json(),
        ['ann', 1]
      )
    }
  )

  tap.test(
    `@fastify/cors ${order} the plugin answers preflights, and marks errors`,
    async (test) => {
      const app = await buildApp(test, { controllers: [PetController] }, { [order]: PLUGINS.cors })
      const origin = 'http://shop.test'
      const allowed = { 'access-control-allow-origin': '*' }
      test.has(
        await app.inject({
          method: 'OPTIONS',
          url: '/pets/json',
          headers: { origin, 'access-control-request-method': 'POST' }
        }),
        { statusCode: 204, headers: allowed }
      )
      test.has(await app.inject({ url: '/pets/x', headers: { origin } }), {
        statusCode: 400,
        headers: allowed
      })
      test.has(await app.inject({ method: 'DELETE', url: '/pets/1', headers: { origin } }), {
        statusCode: 405,
        headers: { ...allowed, allow: 'GET, HEAD, OPTIONS' }
      })
    }
  )

  tap.test(`@fastify/etag ${order} the plugin tags a result`, async (test) => {
    const app = await buildApp(test, { controllers: [PetController] }, { [order]: PLUGINS.etag })
    const { headers } = await app.inject('/pets/1')
    test.equal(
      (await app.inject({ url: '/pets/1', headers: { 'if-none-match': headers.etag } })).statusCode,
      304
    )
  })
}

@RestController()
class OwnUpload {
  @PostMapping('/own')
  async own(@RequestParam() folder: string, @Req() request: FastifyRequest) {
    return `${folder}/${(await request.file())?.filename}`
  }

  @PostMapping('/attached')
  attached(@Req() request: FastifyRequest) {
    return Object.keys(request.body as object)
  }
}

tap.test(
  'a handler may leave its upload to @fastify/multipart, if that comes first',
  async (test) => {
    const body = multipart(field('note', 'x'), file('photo', 'x', 'rex.jpg'))
    const streaming = await buildApp(
      test,
      { controllers: [OwnUpload] },
      { before: multipartIn(undefined) }
    )
    test.equal((await post(streaming, '/own?folder=dogs', body)).body, 'dogs/rex.jpg')
    const attaching = await buildApp(
      test,
      { controllers: [OwnUpload] },
      { before: multipartIn('keyValues') }
    )
    test.strictSame((await post(attaching, '/attached', body)).json(), ['note', 'photo'])
    test.match(
      await startupError(test, { controllers: [OwnUpload] }, { after: multipartIn(undefined) }),
      {
        code: 'FST_MVC_HOST_SETUP',
        message:
          /^OwnUpload\.own reads its upload .* Register @fastify\/multipart before fastify-web-mvc$/
      }
    )
  }
)

tap.test('only a real call leaves the upload to @fastify/multipart', async (test) => {
  @RestController()
  class Notes {
    @PostMapping('/comment') comment(@RequestParam() note: string, @Req() request: FastifyRequest) {
      // Not request.file(), since the note is a parameter.
      return note
    }
    @PostMapping('/string') string(@RequestParam() note: string, @Req() request: FastifyRequest) {
      request.log.debug(`no request.parts() for ${note}, and no ` + 'request.files()')
      return note
    }
    @PostMapping('/call') async call(context: RequestContext) {
      const upload = await context.request /* not ours */
        .file()
      return upload?.filename
    }
  }
  const app = await buildApp(test, { controllers: [Notes] }, { before: multipartIn(undefined) })
  const body = multipart(field('note', 'a'), file('photo', 'x', 'rex.jpg'))
  test.equal((await post(app, '/comment', body)).body, 'a')
  test.equal((await post(app, '/string', body)).body, 'a')
  test.equal((await post(app, '/call', body)).body, 'rex.jpg')
})

tap.test('a cookie is what request.cookies has, and keeps its encoded quotes', async (test) => {
  @RestController()
  class Cookies {
    @GetMapping('/') all(
      @CookieValue(t.record(String)) all: object,
      @Req() request: FastifyRequest
    ) {
      return { all, ofHost: request.cookies }
    }
  }
  const request = { url: '/', headers: { cookie: 'a=%22x%22; b="y"; c=100%' } }
  const bare = await buildApp(test, { controllers: [Cookies] })
  test.strictSame((await bare.inject(request)).json(), { all: { a: '"x"', b: 'y', c: '100%' } })
  const app = await buildApp(test, { controllers: [Cookies] }, { before: PLUGINS.cookie })
  const { all, ofHost } = (await app.inject(request)).json()
  test.strictSame(all, ofHost)
  test.equal(all.a, '"x"')
})

@RestController()
class Tuned {
  @GetMapping('/scarce')
  @RouteOptions({ config: { rateLimit: { max: 1 } }, compress: { threshold: 1 } })
  scarce() {
    return 'scarce'
  }

  @GetMapping('/usual')
  usual(@RequestParam() page: number) {
    return page
  }
}

for (const hook of ['onRequest', 'preHandler'] as const) {
  tap.test(`@fastify/rate-limit counts in ${hook}, ahead of the arguments`, async (test) => {
    const app = await buildApp(
      test,
      { controllers: [Tuned] },
      { before: (host) => host.register(rateLimit, { max: 2, hook }) }
    )
    const statuses: number[] = []
    for (const url of ['/scarce', '/scarce', '/usual?page=1', '/usual', '/usual']) {
      statuses.push((await app.inject(url)).statusCode)
    }
    test.strictSame(statuses, [200, 429, 200, 400, 429])
  })
}

for (const name of ['rate-limit', 'compress']) {
  tap.test(
    `@fastify/${name} after the plugin misses its routes, and start-up says so`,
    async (test) => {
      const mend = `Register @fastify/${name} before fastify-web-mvc`
      test.match(await startupError(test, { controllers: [Tuned] }, { after: PLUGINS[name] }), {
        code: 'FST_MVC_HOST_SETUP',
        message: new RegExp(`^Tuned.scarce .*${mend}`)
      })
      const { lines, server } = logging()
      await buildApp(test, { controllers: [PetController] }, { server, before: PLUGINS[name] })
      test.equal(lines.length, 0, 'nothing to say in the right order')
      await buildApp(test, { controllers: [PetController] }, { server, after: PLUGINS[name] })
      test.match(lines, { length: 1, 0: { msg: mend } })
      const strict = { routes: [route.get('/', [], () => '')], strict: true }
      test.match(await startupError(test, strict, { after: PLUGINS[name] }), {
        code: 'FST_MVC_DOUBTFUL_HOST_SETUP',
        message: mend
      })
    }
  )
}

tap.test('@fastify/compress compresses results', async (test) => {
  const app = await buildApp(test, { controllers: [PetController] }, { before: PLUGINS.compress })
  const response = await app.inject({ url: '/pets/1', headers: { 'accept-encoding': 'gzip' } })
  test.equal(gunzipSync(response.rawPayload).toString(), (await app.inject('/pets/1')).body)
})

for (const [name, before] of Object.entries({
  '@fastify/compress': PLUGINS.compress,
  '@fastify/compress beside the other plugins': registerAll
})) {
  tap.test(`${name} inflates each kind of body, within the limits`, async (test) => {
    const app = await buildApp(
      test,
      { controllers: [PetController], limits: { fileSize: MIB } },
      { before }
    )
    const kinds: [string, string, (text: string) => string | Buffer][] = [
      ['/pets/json', JSON_TYPE, (text) => `{"name":"${text}"}`],
      ['/pets/form', FORM, (text) => `name=${text}`],
      ['/pets/text', JSON_TYPE, (text) => text],
      ['/pets/stream', 'image/png', (text) => text],
      [
        '/pets/photo',
        MULTIPART['content-type'],
        (text) => multipart(field('name', 'a'), file('photo', text))
      ]
    ]
    for (const [url, type, write] of kinds) {
      const send = (body: Buffer) =>
        post(app, url, body, { 'content-type': type, 'content-encoding': 'gzip' })
      test.match(await send(gzipSync(write('Rex'))), { statusCode: 200, body: /Rex/ }, url)
      test.equal(
        (await send(gzipSync(write('x'.repeat(2 * MIB))))).statusCode,
        413,
        'too large once inflated'
      )
      test.match((await send(Buffer.from('no gzip'))).json(), {
        statusCode: 400,
        message: /decompress/
      })
    }
  })
}
