import { once } from 'node:events'
import { Agent, request as httpRequest, type IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import {
  Field,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  route,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, listen, type Host } from '../support/app.js'
import { field, join, MIB, multipart, MULTIPART, post, trickle, until } from './uploads.js'

const JSON_TYPE = 'application/json'
const FORM = 'application/x-www-form-urlencoded'

class Note {
  @Field() text!: string
}

@RestController()
class BodyController {
  @PostMapping('/json') json(@RequestBody() note: Note) {
    return note.text
  }
  @PostMapping('/optional') optional(@RequestBody({ required: false }) note?: Note) {
    return { isAbsent: note === undefined }
  }
  @PostMapping('/form') form(note: Note) {
    return note.text
  }
  @PostMapping('/string') string(@RequestBody() body: string) {
    return body
  }
  @PostMapping('/buffer') buffer(@RequestBody() body: Buffer) {
    return body
  }
  @PostMapping('/stream') async stream(body: Readable) {
    return Buffer.concat(await body.toArray())
  }
  @PostMapping('/both') async both(body: Readable, @RequestParam() a: string) {
    return [await text(body), a]
  }
  @PostMapping('/twice') async twice(body: Readable, @RequestBody(t.unknown) parsed: unknown) {
    return [await text(body), parsed]
  }
  @PostMapping('/ignored') ignored(body: Readable) {
    return 'ignored'
  }
  @PostMapping('/peek') async peek(body: Readable) {
    return body.some(() => true)
  }
  @PostMapping('/roomy') @RouteOptions({ bodyLimit: 200 }) roomy(@RequestBody() body: Buffer) {
    return body
  }
}

async function start(test: Test, host?: Host) {
  const app = await buildApp(test, { controllers: [BodyController] }, host)
  return {
    app,
    send: (url: string, type: string | undefined, body: string | Buffer | Readable) =>
      post(app, url, body, type ? { 'content-type': type } : {})
  }
}

const utf16le = (source: string) => Buffer.from(source, 'utf16le')
const utf16be = (source: string) => utf16le(source).swap16()
const latin1 = (source: string) => Buffer.from(source, 'latin1')

const KINDS = [
  { url: '/json', type: JSON_TYPE, write: (value: string) => `{"text":"${value}"}` },
  {
    url: '/json',
    type: 'application/vnd.api+json',
    write: (value: string) => `{"text":"${value}"}`
  },
  { url: '/form', type: FORM, write: (value: string) => `text=${value}` },
  { url: '/string', type: 'text/plain', write: (value: string) => value },
  { url: '/string', type: 'text/csv', write: (value: string) => value }
]

for (const { url, type, write } of KINDS) {
  tap.test(`${type} is read by its byte-order mark or its charset`, async (test) => {
    const { send } = await start(test)
    const source = write('café')
    const readable: [string, Buffer][] = [
      ['', Buffer.from(source)],
      ['', Buffer.from(`\ufeff${source}`)],
      ['', utf16le(`\ufeff${source}`)],
      ['', utf16be(`\ufeff${source}`)],
      ['; charset=UTF-8', Buffer.from(source)],
      ['; charset="utf8"', Buffer.from(source)],
      ['; charset=utf-16le', utf16le(source)],
      ['; charset=utf-16be', utf16be(source)],
      ['; charset=utf-16', utf16be(source)],
      ['; charset=ISO-8859-1', latin1(source)],
      ['; charset=iso-8859-1', Buffer.from(`\ufeff${source}`)]
    ]
    for (const [parameter, bytes] of readable) {
      test.equal(
        (await send(url, type + parameter, bytes)).body,
        'café',
        `${parameter} ${bytes.toString('hex', 0, 4)}`
      )
    }
    test.equal((await send(url, `${type}; charset=windows-1252`, latin1(write('\x80')))).body, '€')
    test.equal(
      (await send(url, `${type.toUpperCase()};CHARSET=Shift_JIS`, latin1(write('\x93\xfa')))).body,
      '日'
    )
    test.equal(
      (
        await send(
          url,
          type,
          trickle([...Buffer.from(write('日🐱'))].map((byte) => Buffer.of(byte)))
        )
      ).body,
      '日🐱',
      'a byte at a time'
    )
  })

  tap.test(`${type} in another charset than it says is refused with the cause`, async (test) => {
    const { send } = await start(test)
    test.match((await send(url, type, latin1(write('café!')))).json(), {
      statusCode: 400,
      message: /not valid UTF-8; declare its charset/
    })
    test.match((await send(url, type, utf16le(write('cafe')))).json(), {
      statusCode: 400,
      message: /UTF-16/
    })
    test.match((await send(url, `${type}; charset=klingon`, write('x'))).json(), {
      statusCode: 415,
      message: /charset "klingon"/
    })
  })
}

tap.test('odd parameters in the Content-Type do not hide the body', async (test) => {
  const { send } = await start(test)
  test.equal((await send('/json', `${JSON_TYPE};a="\\""`, '{"text":"a"}')).body, 'a')
  test.equal((await send('/form', `${FORM};a="\\""`, 'text=a')).body, 'a')
})

tap.test("a form's escapes are bytes of its charset", async (test) => {
  const { send } = await start(test)
  const forms = [
    ['', 'text=caf%C3%A9+%2B%26', 'café +&'],
    ['', 'text=100%+caf%c3%a9+é', '100% café é'],
    ['', 'flag&&text=a=b%', 'a=b%'],
    ['', 'text=last\r\n', 'last'],
    ['', 'text=last \n  \n', 'last'],
    ['', 'text=typed ', 'typed '],
    ['', 'text=kept%0D%0A', 'kept\r\n'],
    ['', 'text=%80&_charset_=windows-1252', '€'],
    ['', '_charset_=UTF-8&text=%C3%A9', 'é'],
    ['; charset=iso-8859-1', 'text=caf%E9', 'café'],
    ['; charset=shift_jis', 'text=%93%FA%96%7B', '日本']
  ]
  for (const [parameter, body, expected] of forms) {
    test.equal((await send('/form', FORM + parameter, body)).body, expected, JSON.stringify(body))
  }
  test.match((await send('/form', FORM, 'text=caf%E9')).json(), {
    statusCode: 400,
    message: /form parameter "text" is not valid UTF-8/
  })
  test.match((await send('/form', `${FORM}; charset=utf-16`, 'text=a')).json(), {
    statusCode: 400,
    message: /declared as UTF-16, but is not/
  })
})

tap.test('an empty body is no body, whatever its media type', async (test) => {
  const { app, send } = await start(test)
  for (const type of [
    JSON_TYPE,
    'application/ld+json',
    FORM,
    'text/plain',
    'application/xml',
    undefined
  ]) {
    test.strictSame((await send('/optional', type, '')).json(), { isAbsent: true }, String(type))
    test.match((await send('/json', type, '')).json(), {
      statusCode: 400,
      code: 'FST_MVC_MISSING_VALUE'
    })
    test.match(await send('/stream', type, ''), { statusCode: 200, body: /^$/ })
  }
  test.strictSame(
    (await send('/optional', JSON_TYPE, trickle([]))).json(),
    { isAbsent: true },
    'in no chunks'
  )
  test.strictSame(
    (await send('/optional', JSON_TYPE, '\ufeff')).json(),
    { isAbsent: true },
    'only a byte-order mark'
  )
  test.strictSame((await app.inject({ method: 'POST', url: '/optional' })).json(), {
    isAbsent: true
  })
})

tap.test(
  "malformed JSON names its fault, and the host's settings about prototypes hold",
  async (test) => {
    const strict = await start(test)
    test.match((await strict.send('/json', JSON_TYPE, '{"text":')).json(), {
      statusCode: 400,
      message: /body is not valid JSON/
    })
    const poisoned = '{"text":"a","__proto__":{"x":1}}'
    test.match((await strict.send('/json', JSON_TYPE, poisoned)).json(), {
      statusCode: 400,
      message: /prototype/
    })
    const lenient = await start(test, { server: { onProtoPoisoning: 'remove' } })
    test.equal((await lenient.send('/json', JSON_TYPE, poisoned)).body, 'a')
  }
)

tap.test('a compressed body that nothing inflates is a 415', async (test) => {
  const { app } = await start(test)
  const bodies = [
    ['/json', JSON_TYPE, '{"text":"a"}'],
    ['/form', MULTIPART['content-type'], multipart(field('text', 'a'))]
  ] as const
  for (const [url, type, body] of bodies) {
    const response = await post(app, url, gzipSync(body), {
      'content-type': type,
      'content-encoding': 'gzip'
    })
    test.match(response.json(), { statusCode: 415, message: /Content-Encoding "gzip"/ })
  }
})

tap.test(
  'a String, a Buffer and a Readable get the body as it is, whatever its media type',
  async (test) => {
    const { send } = await start(test)
    const bytes = Buffer.from([0xff, 0xfe, 0x00, 0x0d, 0x0a])
    for (const type of [
      JSON_TYPE,
      FORM,
      'text/plain',
      'image/png',
      MULTIPART['content-type'],
      undefined
    ]) {
      test.equal((await send('/string', type, ' {"a": %E9\n')).body, ' {"a": %E9\n', String(type))
      test.strictSame((await send('/buffer', type, bytes)).rawPayload, bytes)
      test.strictSame((await send('/stream', type, bytes)).rawPayload, bytes)
    }
    test.strictSame((await send('/both', FORM, 'a=1')).json(), ['a=1', '1'])
    test.strictSame((await send('/twice', JSON_TYPE, '[ 1 ]')).json(), ['[ 1 ]', [1]])
  }
)

tap.test('hooks find JSON and forms in request.body, whatever the handler takes', async (test) => {
  const seen: unknown[] = []
  const { send } = await start(test, {
    before: (app) =>
      app.addHook('preValidation', async ({ body }) => void seen.push({ ...(body as object) }))
  })
  for (const url of ['/json', '/form', '/string', '/stream']) {
    await send(url, JSON_TYPE, '{"text":"a"}')
    await send(url, FORM, 'text=a')
  }
  test.strictSame(seen, Array(8).fill({ text: 'a' }))
})

tap.test('what a hook puts into a form is bound, however long the form is', async (test) => {
  const app = await buildApp(
    test,
    { routes: [route.post('/', [RequestParam(t.map(String))], (all) => [...all].slice(-2))] },
    {
      before: (host) =>
        host.addHook(
          'preValidation',
          async ({ body, headers }) =>
            void Object.assign(body as object, JSON.parse(headers.change as string))
        )
    }
  )
  for (const length of [1, 1000]) {
    const sent = `${Array.from({ length }, (_, index) => `key${index}=x`).join('&')}&a=1&b=2`
    const lastTwo = async (change: object) =>
      (await post(app, '/', sent, { 'content-type': FORM, change: JSON.stringify(change) })).json()
    test.strictSame(await lastTwo({ b: 'edited', c: 'added' }), [
      ['b', 'edited'],
      ['c', 'added']
    ])
    test.strictSame(await lastTwo({ b: 'edited', c: 3 }), [
      ['b', 'edited'],
      ['c', '3']
    ])
  }
})

tap.test('bodyLimit holds for every kind of body, declared or chunked', async (test) => {
  const { send } = await start(test, { server: { bodyLimit: 100 } })
  const kinds = [
    ['/json', JSON_TYPE],
    ['/form', FORM],
    ['/string', 'text/plain'],
    ['/buffer', 'image/png'],
    ['/buffer', MULTIPART['content-type']],
    ['/stream', 'image/png']
  ]
  for (const [url, type] of kinds) {
    const full = Buffer.from((type === FORM ? 'text=a' : '{"text":"a"}').padEnd(100))
    test.equal((await send(url, type, full)).statusCode, 200, `${url} ${type}`)
    for (const body of [join(full, ' '), trickle([full, join(' '), join(' ')])]) {
      test.match((await send(url, type, body)).json(), {
        statusCode: 413,
        message: /100 bytes.*bodyLimit/
      })
    }
  }
  test.equal(
    (await send('/roomy', 'image/png', Buffer.alloc(200))).statusCode,
    200,
    'a route may have its own'
  )
  test.equal((await send('/roomy', 'image/png', Buffer.alloc(201))).statusCode, 413)
})

tap.test(
  'a parsed body obeys the limit of its own route, also one that a hook of the host sets',
  async (test) => {
    const echo = (url: string) => route.post(url, [RequestBody(t.record(String))], (body) => body)
    for (const [limits, statuses] of [
      [{}, [200, 413, 200, 413]],
      [{ '/second': 50 }, [200, 413, 413, 413]],
      [{ '/first': 200 }, [200, 200, 200, 413]]
    ] as [Record<string, number>, number[]][]) {
      const app = await buildApp(
        test,
        { routes: [echo('/first'), echo('/second')] },
        {
          server: { bodyLimit: 100 },
          before: (host) =>
            host.addHook('onRoute', (options) => {
              options.bodyLimit = limits[options.url]
            })
        }
      )
      for (const [type, body] of [
        [JSON_TYPE, '{"text":"a"}'],
        [FORM, 'text=a']
      ]) {
        const sent = ['/first', '/second'].flatMap((url) =>
          [100, 101].map((size) => post(app, url, body.padEnd(size), { 'content-type': type }))
        )
        test.strictSame(
          (await Promise.all(sent)).map(({ statusCode }) => statusCode),
          statuses,
          `${type} with ${JSON.stringify(limits)}`
        )
      }
    }
  }
)

tap.test('a Readable gives bytes as they come, and fails if the client leaves', async (test) => {
  const events: string[] = []
  const app = await buildApp(test, {
    routes: [
      route.post('/', [Readable], async (body) => {
        try {
          for await (const chunk of body) events.push(String(chunk))
        } catch (error) {
          events.push((error as Error).message)
        }
      })
    ]
  })
  const request = httpRequest(await listen(app), {
    method: 'POST',
    headers: { 'content-type': 'text/plain' },
    agent: false
  }).on('error', () => undefined)
  request.write('first')
  await until(() => events.length === 1)
  request.destroy()
  await until(() => events.length === 2)
  test.strictSame(events, ['first', 'the body ended early, or could not be read'])
})

tap.test(
  'a client that leaves during a JSON body, or before it is read, reaches no handler',
  async (test) => {
    for (const waits of [false, true]) {
      let arrived = false
      let failure: unknown
      const { app } = await start(test, {
        before: (host) =>
          host
            .addHook('onError', async (_request, _reply, error) => void (failure = error.code))
            .addHook('onRequest', async (_request, reply) => {
              arrived = true
              if (waits) await once(reply.raw, 'close')
            })
      })
      const request = httpRequest(`${await listen(app)}/json`, {
        method: 'POST',
        headers: { 'content-type': JSON_TYPE },
        agent: false
      }).on('error', () => undefined)
      request.write('{"text":"a"}')
      await until(() => arrived)
      request.destroy()
      await until(() => failure)
      test.equal(failure, 'FST_MVC_UNREADABLE_BODY')
    }
  }
)

tap.test('a Readable that is not read to its end does not block the connection', async (test) => {
  const origin = await listen((await start(test, { server: { bodyLimit: 8 * MIB } })).app)
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  test.teardown(() => agent.destroy())
  const answers = ['/ignored', '/peek', '/ignored'].map(async (url) => {
    const request = httpRequest(origin + url, {
      method: 'POST',
      headers: { 'content-type': 'image/png' },
      agent
    }).end(Buffer.alloc(4 * MIB))
    const [[response]] = await Promise.all([
      once(request, 'response') as Promise<[IncomingMessage]>,
      once(request, 'finish')
    ])
    return text(response)
  })
  test.strictSame(await Promise.all(answers), ['ignored', 'true', 'ignored'])
})
