import type { InjectOptions } from 'fastify'
import tap from 'tap'
import { app, results } from './released/program.js'

tap.teardown(() => app.close())

async function answer(request: InjectOptions | string): Promise<string> {
  const { statusCode, body } = await app.inject(request)
  return `${statusCode} ${body}`
}

const post = (url: string, payload: object | string, headers = {}): InjectOptions => ({
  method: 'POST',
  url,
  payload,
  headers
})

tap.test('its mappings and results', async (test) => {
  const csv = { 'content-type': 'text/csv', 'x-kind': 'report' }
  const book = { title: 'Emma', page_count: 0 }
  const cases: [InjectOptions | string, string][] = [
    ['/books/2', '200 {"title":"Emma","pages":1,"tags":[]}'],
    [{ url: '/books/2', headers: { 'if-none-match': '"v1"' } }, '304 '],
    [post('/books', { ...book, page_count: 3 }), '201 3'],
    [
      { ...post('/books/2', { title: 'Emma' }), method: 'PUT' },
      '200 {"type":"application/json","title":"Emma"}'
    ],
    [{ ...post('/books/2', book), method: 'PATCH' }, '200 {"pages":0}'],
    [{ method: 'DELETE', url: '/books/2', headers: { 'x-role': 'admin' } }, '204 '],
    [post('/books/report', 'a,b', csv), '200 b,a'],
    ['/listed?page=2&title=Emma', '200 {"page":2,"title":"Emma"}'],
    ['/events', '200 event: count\nid: 1\nretry: 10\ndata: one\n\n'],
    ['/shout', '200 HELLO'],
    ['/square/4', '200 16']
  ]
  for (const [request, expected] of cases) test.equal(await answer(request), expected)
})

tap.test('its errors', async (test) => {
  test.match(await answer('/books/0'), /^404 .*"No such book"/)
  test.match(await answer('/books/1'), /^410 /)
  test.match(await answer({ method: 'DELETE', url: '/books/2' }), /^403 /)
  test.equal(await answer('/books/two'), '400 ["FST_MVC_TYPE_MISMATCH","path","id"]')
  test.equal(
    await answer(post('/books', { page_count: 0 })),
    '400 [["title","required"],["page_count","min"]]'
  )
})

tap.test('its arguments', async (test) => {
  const headers = { 'x-tenant': 'acme', 'x-user': 'ann', cookie: 'theme=dark' }
  test.strictSame((await app.inject({ url: '/values/top;row=3?q=21', headers })).json(), {
    shelf: { label: 'top' },
    row: 3,
    text: '21',
    max: 5,
    tenant: 'acme',
    theme: 'dark',
    seen: true,
    size: 10,
    user: 'ann',
    doubled: 42,
    server: ['GET', 200, 'values', '/values/top;row=3']
  })

  const everyType = {
    small: 1,
    large: '9007199254740993',
    id: '123e4567-e89b-42d3-a456-426614174000',
    anything: [1],
    letter: 'a',
    day: '02.01.1970',
    moment: '1970-01-01T00:00:01Z',
    list: [1],
    set: ['a', 'a'],
    map: { a: 1 },
    record: { a: true },
    nothing: null,
    book: { title: 'Emma' }
  }
  test.equal(
    await answer(post('/types', everyType)),
    '200 ["9007199254740993",86400000,1000,["a"],[["a",1]],true]'
  )

  const form = new FormData()
  form.set('cover', new Blob(['abc'], { type: 'text/plain' }), 'a.txt')
  test.equal(await answer(post('/upload', form)), '200 ["cover","a.txt","text/plain",3,"abc"]')
})

tap.test('its form, kept in a session', async (test) => {
  const page = await app.inject('/drafts/new')
  test.equal(page.body, 'form Library')
  const headers = {
    cookie: String(page.headers['set-cookie']).split(';')[0],
    'content-type': 'application/x-www-form-urlencoded'
  }
  test.equal(
    await answer(post('/drafts', 'title=taken', headers)),
    '422 problem Library duplicate taken'
  )
  const saved = await app.inject(post('/drafts', 'title=Emma&owner=client', headers))
  test.equal(saved.headers.location, '/drafts/done?title=Emma')
  test.equal(
    await answer({ url: '/drafts/done', headers: { cookie: headers.cookie } }),
    '200 [{"title":"Emma","owner":"server"},"Saved",true,true]'
  )
})

tap.test('what it uses outside a request', async (test) => {
  test.strictSame(results, {
    isDefaultExport: true,
    canConvert: true,
    converted: 7,
    kind: 'integer',
    mapping: '/square/{n}',
    fileSize: 3,
    entity: 'body',
    download: [202, 'a', 'attachment; filename=a.txt'],
    statuses: [204, 404],
    model: [['a', 1]]
  })
})
