import { EventEmitter, on, once } from 'node:events'
import { PassThrough, Readable } from 'node:stream'
import {
  ResponseEntity,
  ResponseStatusError,
  route,
  ServerSentEvent,
  type Mapping
} from 'fastify-web-mvc'
import tap from 'tap'
import {
  answer,
  connect,
  firstChunk,
  gate,
  logged,
  PROTOCOLS,
  serverFor,
  settle,
  slowOnSend,
  textOf
} from '../dispatch/harness.js'
import { buildApp, listen } from '../support/app.js'

const SSE = 'text/event-stream'
const returning = (make: (signal: AbortSignal) => unknown, mapping: Mapping = {}) =>
  route.get({ path: '/', ...mapping }, [AbortSignal], make)

async function* items(...values: unknown[]) {
  for (const value of values) yield await Promise.resolve(value)
}

function holding(chunk: unknown, stream: PassThrough) {
  stream.write(chunk)
  return stream
}

/** Each kind of stream, which gives one item and then waits. `released` is called when it is let go. */
const ENDLESS: Record<string, (released: () => void, signal: AbortSignal) => unknown> = {
  async *generator(released, signal) {
    try {
      yield 'first'
      await once(new EventEmitter(), 'never', { signal })
    } finally {
      released()
    }
  },
  events(released) {
    const emitter = new EventEmitter().on('removeListener', released)
    const iterable = on(emitter, 'item')
    emitter.emit('item', 'first')
    return iterable
  },
  'byte stream': (released) => holding('first', new PassThrough().on('close', released)),
  'object stream': (released) =>
    holding({ first: 1 }, new PassThrough({ objectMode: true }).on('close', released)),
  'web stream': (cancel) =>
    new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from('first')), cancel }),
  Response: (released, signal) =>
    new Response(ENDLESS['web stream']!(released, signal) as ReadableStream, {
      headers: { 'content-type': SSE }
    })
}

tap.test('items are server-sent events, and any text stays inside its field', async (test) => {
  const events = () =>
    items(
      'a\r\nb\n\nevent: x',
      { n: 1n },
      new ServerSentEvent({ data: '', event: 'e\nid: 9', id: '7', retry: 500 })
    )
  const app = await buildApp(test, { routes: [returning(events, { produces: SSE })] })
  const { body, headers } = await app.inject('/')
  test.equal(
    body,
    'data: a\ndata: b\ndata: \ndata: event: x\n\ndata: {"n":"1"}\n\nevent: e%0Aid: 9\nid: 7\nretry: 500\ndata: \n\n'
  )
  test.match(headers, { 'content-type': SSE, 'cache-control': 'no-cache' })
})

tap.test(
  "otherwise they are lines of JSON, or text in a type of the handler's own",
  async (test) => {
    const make = () => items('a\n', new ServerSentEvent({ data: [1] }), undefined)
    const app = await buildApp(test, {
      routes: [
        returning(make),
        returning(make, { path: '/json', produces: 'application/json' }),
        returning(() => ResponseEntity.ok(items('a,', 1)).contentType('text/csv'), { path: '/csv' })
      ]
    })
    const lines = {
      body: '"a\\n"\n[1]\nnull\n',
      headers: { 'content-type': 'application/x-ndjson', vary: 'Accept' }
    }
    test.match(await app.inject('/'), lines)
    test.match(await app.inject('/json'), lines)
    test.match(await app.inject({ url: '/', headers: { accept: `${SSE};q=0, */*` } }), lines)
    test.match(await app.inject({ url: '/', headers: { accept: SSE } }), { body: /^data: a/ })
    test.equal(await answer(app, '/csv'), '200 a,1\n')
  }
)

tap.test("an iterable that fails at once gets its error's status", async (test) => {
  const app = await buildApp(test, {
    problemDetails: true,
    routes: [
      returning(() => items(Promise.reject(new ResponseStatusError(404))), { produces: SSE })
    ]
  })
  test.match(await app.inject('/'), {
    statusCode: 404,
    headers: { 'content-type': 'application/problem+json' }
  })
})

tap.test('a stream is released, and never drained, where the answer has no body', async (test) => {
  for (const [name, make] of Object.entries(ENDLESS).filter(([kind]) => kind !== 'generator')) {
    for (const [method, status] of [
      ['HEAD', 200],
      ['GET', 204]
    ] as const) {
      if (name === 'Response' && status === 204) continue
      const released = gate()
      const app = await buildApp(test, {
        routes: [
          returning((signal) => ResponseEntity.status(status).body(make(released.open, signal)))
        ]
      })
      test.equal(await answer(app, { method, url: '/' }), `${status} `, `${method} of ${name}`)
      await released.opened
    }
  }
  let signal!: AbortSignal
  const app = await buildApp(test, {
    routes: [
      returning(
        (own) => ENDLESS.generator!(() => test.fail('the generator started'), (signal = own)),
        { produces: SSE }
      )
    ]
  })
  test.match(await app.inject({ method: 'HEAD', url: '/' }), {
    statusCode: 200,
    headers: { 'content-type': SSE }
  })
  test.ok(signal.aborted)
})

for (const protocol of PROTOCOLS) {
  tap.test(`a stream is released when its client leaves (${protocol})`, async (test) => {
    for (const [name, make] of Object.entries(ENDLESS)) {
      const { lines, server } = logged()
      const released = gate()
      const app = await buildApp(
        test,
        { routes: [returning((signal) => make(released.open, signal))] },
        { server: serverFor(protocol, server), before: slowOnSend }
      )
      const { head, leave } = connect(protocol, await listen(app))
      test.match(await firstChunk((await head).body), 'first', name)
      leave()
      await released.opened.then(settle)
      test.ok(lines.length <= 1, 'one log line at most', { lines })
    }
  })

  tap.test(`closing the app ends its event streams in good order (${protocol})`, async (test) => {
    for (const [name, make] of Object.entries(ENDLESS)) {
      const { lines, server } = logged()
      const released = gate()
      const app = await buildApp(
        test,
        { routes: [returning((signal) => make(released.open, signal), { produces: SSE })] },
        { server: serverFor(protocol, server) }
      )
      const { head, leave } = connect(protocol, await listen(app))
      const { body } = await head
      await once(body, 'readable')
      const [text] = await Promise.all([textOf(body), app.close(), released.opened]).finally(leave)
      test.match(text, 'first', name)
      test.ok(lines.length <= 1, 'one log line at most', { lines })
    }
  })

  tap.test(
    `closing the app cuts off other streams of unknown length, and stops one that starts meanwhile (${protocol})`,
    async (test) => {
      const [entered, closing, released] = [gate(), gate(), gate()]
      const app = await buildApp(
        test,
        {
          routes: [
            returning((signal) => ENDLESS['byte stream']!(released.open, signal)),
            returning(
              () =>
                Promise.all([entered.open(), closing.opened]).then(() =>
                  on(new EventEmitter(), 'never')
                ),
              { path: '/late' }
            )
          ]
        },
        {
          server: serverFor(protocol),
          after: (host) => host.addHook('preClose', () => Promise.resolve(closing.open()))
        }
      )
      const origin = await listen(app)
      const [open, late] = [connect(protocol, origin), connect(protocol, `${origin}/late`)]
      const [{ body }] = await Promise.all([open.head, entered.opened])
      const [first, second] = await Promise.allSettled([
        textOf(body),
        late.head.then((head) => textOf(head.body)),
        app.close(),
        released.opened
      ])
      test.same([first.status, second], ['rejected', { status: 'fulfilled', value: '' }])
    }
  )

  tap.test(
    `the client hears at once that a stream is open, and a later failure cuts it off (${protocol})`,
    async (test) => {
      const { lines, server } = logged()
      const heard = gate()
      const app = await buildApp(
        test,
        {
          routes: [
            returning(
              () =>
                items(
                  heard.opened.then(() => {
                    throw new Error('failed')
                  })
                ),
              { produces: SSE }
            )
          ]
        },
        { server: serverFor(protocol, server) }
      )
      const { head, leave } = connect(protocol, await listen(app))
      const { status, body } = await head
      heard.open()
      test.equal(status, 200)
      await test.rejects(textOf(body).finally(leave))
      test.same(
        lines.map(({ err }) => err?.message),
        ['failed']
      )
    }
  )

  tap.test(`items are asked for only as fast as the client reads (${protocol})`, async (test) => {
    const total = 500
    let made = 0
    async function* large() {
      for (; made < total; made++) yield await Promise.resolve('x'.repeat(100_000))
    }
    const app = await buildApp(
      test,
      { routes: [returning(large)] },
      { server: serverFor(protocol) }
    )
    const { head, leave } = connect(protocol, await listen(app))
    const { body } = await head
    for (let seen = -1; seen !== made; await settle()) seen = made
    test.ok(made < total / 2, 'it waits', { made })
    test.equal(
      await body.reduce((size: number, chunk: Buffer) => size + chunk.length, 0).finally(leave),
      total * 100_003
    )
  })
}

tap.test('a failure while an iterable is stopped is logged', async (test) => {
  const { lines, server } = logged()
  const iterable = {
    [Symbol.asyncIterator]: () => ({
      next: () => new Promise(() => undefined),
      return: () => Promise.reject(new Error('stuck'))
    })
  }
  const app = await buildApp(test, { routes: [returning(() => iterable)] }, { server })
  await app.inject({ method: 'HEAD', url: '/' }).then(settle)
  test.same(
    lines.map(({ err }) => err?.message),
    ['stuck']
  )
})

tap.test('a download of known length is waited for when the app closes', async (test) => {
  const stream = new Readable({ read: () => undefined })
  stream.push('a')
  const app = await buildApp(
    test,
    { routes: [returning(() => ResponseEntity.ok(stream).header('content-length', '2'))] },
    {
      after: (host) =>
        host.addHook('preClose', (done) =>
          done(void settle().then(() => stream.push('b') && stream.push(null)))
        )
    }
  )
  const { head, leave } = connect('HTTP/1', await listen(app))
  const [text] = await Promise.all([textOf((await head).body).finally(leave), app.close()])
  test.equal(text, 'ab')
})

tap.test('an event without data has no data line, and a comment is a heartbeat', async (test) => {
  const events = () =>
    items(
      new ServerSentEvent({ retry: 5000 }),
      new ServerSentEvent({ comment: 'still\ndata: here' }),
      new ServerSentEvent({ comment: '', data: null })
    )
  const app = await buildApp(test, { routes: [returning(events)] })
  const { body } = await app.inject({ url: '/', headers: { accept: SSE } })
  test.equal(body, 'retry: 5000\n\n: still\n: data: here\n\n: \ndata: null\n\n')
  test.equal(await answer(app, '/'), '200 null\n', 'NDJSON has lines for data alone')
})
