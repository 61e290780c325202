import cookie, { sign, type FastifyCookieOptions } from '@fastify/cookie'
import type { FastifyRequest } from 'fastify'
import { CookieValue, GetMapping, Req, RestController, t } from 'fastify-web-mvc'
import tap from 'tap'
import { startupError, type Host } from '../support/app.js'
import { got, mapOf, probe } from './probe.js'

const NEW = 'the newer secret, of 32 characters'
const OLD = 'the older secret, of 32 characters'

@RestController()
class Signed {
  @GetMapping('/one') one(@CookieValue('id', { signed: true }) id: number) {
    got(id)
  }
  @GetMapping('/default')
  withDefault(@CookieValue('id', { signed: true, defaultValue: '0' }) id: number) {
    got(id)
  }
  @GetMapping('/list') list(@CookieValue('id', { signed: true, type: [Number] }) ids: number[]) {
    got(ids)
  }
  @GetMapping('/all')
  all(@CookieValue({ signed: true, type: t.map(String) }) all: Map<string, string>) {
    got(all)
  }
}

const options = { controllers: [Signed] }
const withCookies = (settings: FastifyCookieOptions): Host => ({
  before: (app) => app.register(cookie, settings)
})
const signed = (value: string, secret = NEW) => encodeURIComponent(sign(value, secret))
const sending = (url: string, cookie: string) => ({ url, headers: { cookie } })

tap.test('a signed cookie is verified, and then converted', async (test) => {
  const app = await probe(test, options, withCookies({ secret: NEW }))
  test.strictSame(await app.args(sending('/one', `id=${signed('7')}`)), [7])
  test.strictSame(await app.args('/default'), [0])
  const two = `id=${signed('7')}; id=${signed('8')}`
  test.strictSame(await app.args(sending('/list', two)), [[7, 8]])
  test.same(await app.args(sending('/all', `id=${signed('7')}; other=8`)), [mapOf({ id: '7' })])
  test.has(await app.error('/one'), { code: 'FST_MVC_MISSING_VALUE' })
})

tap.test('a cookie without a valid signature is refused', async (test) => {
  const app = await probe(test, options, withCookies({ secret: NEW }))
  const refusal = { statusCode: 400, validation: [{ keyword: 'invalidSignature' }] }
  for (const value of ['7', '7.', signed('7').replace('7', '8'), signed('7', OLD)]) {
    for (const url of ['/one', '/default', '/list']) {
      test.has(await app.error(sending(url, `id=${value}`)), refusal, `${url} ${value}`)
    }
  }
  test.has(await app.error(sending('/list', `id=${signed('7')}; id=8`)), refusal)
})

tap.test('each of several secrets is accepted', async (test) => {
  const app = await probe(test, options, withCookies({ secret: [NEW, OLD] }))
  for (const secret of [NEW, OLD]) {
    test.strictSame(await app.args(sending('/one', `id=${signed('7', secret)}`)), [7])
  }
})

tap.test('@fastify/cookie may be registered afterwards', async (test) => {
  const app = await probe(test, options, { after: withCookies({ secret: NEW }).before })
  test.strictSame(await app.args(sending('/one', `id=${signed('7')}`)), [7])
})

tap.test('start-up fails without a secret', async (test) => {
  for (const host of [{}, withCookies({})]) {
    test.match(await startupError(test, options, host), {
      code: 'FST_MVC_HOST_SETUP',
      message: /Signed\..*`secret`/
    })
  }
})

tap.test('a plain cookie is what request.cookies has', async (test) => {
  @RestController()
  class Plain {
    @GetMapping('/') one(@CookieValue() note: string, @Req() request: FastifyRequest) {
      got(note, request.cookies.note)
    }
  }
  const app = await probe(test, { controllers: [Plain] }, withCookies({}))
  for (const value of ['%22a%22', '"a"', '"%22a%22"', 'a%20b', 'a+b', '%zz', 'a; note=b']) {
    const [argument, parsed] = await app.args(sending('/', `note=${value}`))
    test.equal(argument, parsed, value)
  }
  test.same(await app.args(sending('/', 'note=%22a%22')), ['"a"', '"a"'])
})
