import { once } from 'node:events'
import { connect, type OutgoingHttpHeaders } from 'node:http2'
import { text } from 'node:stream/consumers'
import Fastify from 'fastify'
import mvc, {
  Controller,
  GetMapping,
  PostMapping,
  RequestContext,
  RequestHeader,
  ResponseBody,
  t
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import {
  field,
  file,
  head,
  join,
  MIB,
  multipart,
  MULTIPART,
  until,
  useTemporaryFolder
} from '../request/uploads.js'
import { FORM, JSON_TYPE, PetController } from './guest.js'

@Controller()
class Extras {
  @PostMapping('/forward') forward() {
    return 'forward:/pets/form'
  }

  @GetMapping('/headers')
  @ResponseBody()
  headers(
    all: Headers,
    @RequestHeader(t.map(String)) map: Map<string, string>,
    context: RequestContext
  ) {
    return [all.get('x-a'), map.get('x-a'), context.url.hostname]
  }
}

async function start(test: Test) {
  const app = Fastify({ http2: true })
  const events: string[] = []
  app.addHook('onRequest', async () => void events.push('arrived'))
  app.addHook('onError', async (_request, _reply, error) => void events.push(error.code))
  await app.register(mvc, { controllers: [PetController, Extras], limits: { fileSize: 3 * MIB } })
  const session = connect(await app.listen({ host: '127.0.0.1', port: 0 }))
  test.teardown(async () => {
    session.destroy()
    await app.close()
  })
  const open = (path: string, type: string) =>
    session.request({ ':method': 'POST', ':path': path, 'content-type': type })
  async function ask(path: string, headers: OutgoingHttpHeaders = {}, body?: string | Buffer) {
    const stream = session
      .request(
        { ':method': body === undefined ? 'GET' : 'POST', ':path': path, ...headers },
        { endStream: false }
      )
      .end(body ?? '')
    const [response] = await once(stream, 'response')
    return `${response[':status']} ${await text(stream)}`
  }
  return { ask, open, events }
}

tap.test('every kind of input comes over HTTP/2, with no Content-Length', async (test) => {
  const { ask } = await start(test)
  const rex = '200 {"name":"Rex","scores":[]}'
  test.equal(await ask('/pets?name=Rex'), rex)
  test.equal(await ask('/pets/1', { cookie: ['a=1', 'theme=dark'] }), '200 {"id":1,"theme":"dark"}')
  test.equal(await ask('/headers', { 'x-a': 'b' }), '200 ["b","b","127.0.0.1"]')
  test.equal(await ask('/pets/json', { 'content-type': JSON_TYPE }, '{"name":"Rex"}'), rex)
  test.equal(await ask('/pets/form', { 'content-type': FORM }, 'name=Rex'), rex)
  test.equal(await ask('/forward', { 'content-type': FORM }, 'name=Rex'), rex)
  test.equal(await ask('/forward', MULTIPART, multipart(field('name', 'Rex'))), rex)
  test.equal(
    await ask('/pets/photo', MULTIPART, multipart(file('photo', 'x'), field('name', 'Rex'))),
    '200 ["Rex","a.bin","x"]'
  )
  test.match(
    await ask('/pets/json', { 'content-type': JSON_TYPE }, ''),
    /^400 .*FST_MVC_MISSING_VALUE/
  )
  test.match(await ask('/pets/json'), /^405 /)
})

tap.test('a body with neither a length nor a type is still read', async (test) => {
  const { ask } = await start(test)
  test.equal(await ask('/pets/text', {}, 'untyped'), '200 untyped')
  test.equal(await ask('/pets/stream', {}, 'untyped'), '200 untyped')
})

tap.test('a refused upload leaves the session usable', async (test) => {
  const files = useTemporaryFolder(test)
  const { ask } = await start(test)
  test.match(
    await ask('/pets/photo', MULTIPART, multipart(file('photo', Buffer.alloc(4 * MIB)))),
    /^413 .*limits\.fileSize/
  )
  test.equal(await ask('/pets/1'), '200 {"id":1}')
  await until(() => files().length === 0)
})

tap.test('a cancelled stream is never taken for a whole body', async (test) => {
  const files = useTemporaryFolder(test)
  const { open, events } = await start(test)
  const bodies: [string, string, Buffer][] = [
    ['/pets/form', FORM, join('name=Re')],
    ['/pets/stream', 'text/plain', join('half')],
    [
      '/pets/photo',
      MULTIPART['content-type'],
      join(head('name="photo"; filename="a"'), Buffer.alloc(2 * MIB))
    ]
  ]
  for (const [path, type, bytes] of bodies) {
    events.length = 0
    const stream = open(path, type).on('error', () => undefined)
    stream.write(bytes)
    await until(() => events.length > 0 && (bytes.length < MIB || files().length > 0))
    stream.destroy(new Error('gone'))
    await until(() => events.length > 1 && files().length === 0)
    test.strictSame(events, ['arrived', 'FST_MVC_UNREADABLE_BODY'], path)
  }
})
