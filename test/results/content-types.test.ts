import { Readable } from 'node:stream'
import { ModelAndView, ResponseEntity, route, type MvcOptions } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp } from '../support/app.js'

const MARKUP = '<script>alert(1)</script>'
const ACTIVE = [
  'text/html',
  'TEXT/HTML;level=1',
  'application/xhtml+xml',
  'image/svg+xml',
  'application/xml',
  'text/xml',
  'text/xsl',
  'text/javascript'
]

async function asking(
  test: Test,
  produces: string | string[],
  make: () => unknown,
  options: MvcOptions = {}
) {
  const routes = [route.get({ path: '/', produces }, [], make)]
  const app = await buildApp(test, { ...options, routes })
  return async (accept: string) => {
    const { statusCode, headers } = await app.inject({ url: '/', headers: { accept } })
    return `${statusCode} ${String(headers['content-type']).split(';')[0]}`
  }
}

async function* markup() {
  yield await Promise.resolve(MARKUP)
}

tap.test('no client makes a page of text or bytes through a wildcard', async (test) => {
  const results: [() => unknown, string][] = [
    [() => MARKUP, 'text/plain'],
    [() => Promise.resolve(ResponseEntity.ok(MARKUP)), 'text/plain'],
    [() => Buffer.from(MARKUP), 'application/octet-stream'],
    [() => Readable.from([MARKUP]), 'application/octet-stream'],
    [() => new Blob([MARKUP], { type: 'text/csv' }), 'text/csv'],
    [markup, 'application/x-ndjson'],
    [() => ({ text: MARKUP }), 'application/json']
  ]
  for (const [make, type] of results) {
    const ask = await asking(test, ['text/plain', '*/*'], make)
    for (const accept of ACTIVE) test.equal(await ask(accept), `200 ${type}`, accept)
  }
  const anyText = { mediaTypes: ['text/*'], write: String }
  const ask = await asking(test, 'text/*', () => [MARKUP], { messageConverters: [anyText] })
  test.same([await ask('text/html'), await ask('text/csv')], ['200 text/plain', '200 text/csv'])
})

tap.test('a type that the application names is kept', async (test) => {
  const named = await asking(test, ['text/html', 'text/*'], () => MARKUP)
  test.same([await named('text/html'), await named('text/csv')], ['200 text/html', '200 text/csv'])
  const set = await asking(test, '*/*', () => ResponseEntity.ok(MARKUP).contentType('text/html'))
  test.equal(await set('text/html'), '200 text/html')
  const page = await asking(test, '*/*', () => new ModelAndView({ render: () => '<p>' }))
  test.equal(await page('text/html,image/avif;q=0.9'), '200 text/html')
  const xml = { mediaTypes: ['application/xml'], write: () => '<a/>' }
  const data = await asking(test, 'application/*', () => ({}), { messageConverters: [xml] })
  test.equal(await data('application/xml, application/json;q=0.5'), '200 application/xml')
})

tap.test('any number of blanks may precede a parameter in Accept', async (test) => {
  const ask = await asking(test, ['text/plain', 'text/csv'], () => 'a')
  for (const blanks of ['', ' ', '   ', ' \t ']) {
    test.equal(await ask(`text/csv${blanks};${blanks}charset=utf-8`), '200 text/csv')
    test.equal(await ask(`text/plain;${blanks}q=0.1, text/csv;${blanks}q=0.2`), '200 text/csv')
  }
})
