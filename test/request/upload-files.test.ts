import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import {
  chmodSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync
} from 'node:fs'
import { request as httpRequest, type IncomingMessage } from 'node:http'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join as joinPath } from 'node:path'
import { json, text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import {
  Controller,
  MultipartFile,
  PostMapping,
  RequestParam,
  RequestPart,
  ResponseBody,
  route,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, listen, type Host } from '../support/app.js'
import {
  digest,
  field,
  file,
  head,
  join,
  logging,
  MIB,
  multipart,
  MULTIPART,
  post,
  until,
  useTemporaryFolder
} from './uploads.js'

const LARGE = randomBytes(2 * MIB)
const BODY = multipart(file('photo', LARGE))
const FIRST_HALF = join(head('name="photo"; filename="a.bin"'), LARGE)

/** Linux lists a process's open files. Elsewhere there is nothing to look at. */
function openUploads() {
  const folder = '/proc/self/fd'
  const targetOf = (name: string) =>
    existsSync(`${folder}/${name}`) ? readlinkSync(`${folder}/${name}`) : ''
  return existsSync(folder)
    ? readdirSync(folder)
        .map(targetOf)
        .filter((target) => target.startsWith(`${tmpdir()}/fastify-web-mvc-`))
    : []
}

async function start(
  test: Test,
  handle: (photo: MultipartFile) => unknown,
  options: MvcOptions = {},
  host: Host = {}
) {
  const files = useTemporaryFolder(test)
  const { lines, server } = logging('info')
  const app = await buildApp(
    test,
    { routes: [route.post('/', [RequestPart('photo', MultipartFile)], handle)], ...options },
    { server, ...host }
  )
  async function assertClean() {
    await until(() => files().length === 0)
    test.strictSame(openUploads(), [], 'no file is left, on disk or open')
  }
  const problems = () => lines.filter(({ err }) => err !== undefined)
  return { app, files, problems, assertClean }
}

/** Sends the start of a body, and leaves the request open. */
function begin(origin: string, bytes: Buffer) {
  const request = httpRequest(origin, { method: 'POST', headers: MULTIPART, agent: false }).on(
    'error',
    () => undefined
  )
  request.write(bytes)
  return request
}

tap.test(
  'a small file stays in memory, and a large one is on disk while the request lasts',
  async (test) => {
    const { app, files, assertClean } = await start(test, async (photo) => {
      const modes = files().map((name) => statSync(joinPath(tmpdir(), name)).mode & 0o777)
      return {
        modes,
        size: photo.size,
        whole: digest(await photo.buffer()),
        streamed: digest(Buffer.concat(await photo.stream().toArray()))
      }
    })
    test.strictSame((await post(app, '/', multipart(file('photo', 'x')))).json().modes, [])
    test.strictSame((await post(app, '/', BODY)).json(), {
      modes: [0o600],
      size: LARGE.length,
      whole: digest(LARGE),
      streamed: digest(LARGE)
    })
    await assertClean()
  }
)

tap.test('many files keep their own bytes, in memory and on disk', async (test) => {
  const contents = [300_000, 900_000, 10, 700_000, 0, 500_000].map((size) => randomBytes(size))
  const routes = [
    route.post('/', [RequestPart('photo', [MultipartFile])], (photos) =>
      Promise.all(photos.map(async (photo) => digest(await photo.buffer())))
    )
  ]
  const { app, assertClean } = await start(test, () => '', { routes })
  const body = multipart(...contents.map((content) => file('photo', content)))
  const response = await fetch(await listen(app), { method: 'POST', headers: MULTIPART, body })
  test.strictSame(await response.json(), contents.map(digest))
  await assertClean()
})

tap.test('saveTo keeps a file beyond the request', async (test) => {
  const { app, files } = await start(test, (photo) => photo.saveTo(joinPath(tmpdir(), 'kept')))
  await post(app, '/', BODY)
  await until(() => files().length === 1)
  test.equal(digest(readFileSync(joinPath(tmpdir(), 'kept'))), digest(LARGE))
})

tap.test('a file lasts while it is streamed back', async (test) => {
  const { app, assertClean } = await start(test, (photo) => photo.stream())
  const response = await fetch(await listen(app), {
    method: 'POST',
    headers: MULTIPART,
    body: BODY
  })
  test.equal(digest(Buffer.from(await response.arrayBuffer())), digest(LARGE))
  await assertClean()
})

tap.test('a file outlasts a forward', async (test) => {
  @Controller()
  class Forwarding {
    @PostMapping('/from')
    from(@RequestParam() note: string) {
      return 'forward:/to'
    }

    @PostMapping('/to')
    @ResponseBody()
    async to(@RequestParam() note: string, photo: MultipartFile) {
      return [note, photo.filename, digest(await photo.buffer())]
    }
  }
  const { app, assertClean } = await start(test, () => '', { controllers: [Forwarding] })
  test.strictSame(
    (await post(app, '/from', multipart(file('photo', LARGE, 'é.bin'), field('note', 'ü')))).json(),
    ['ü', 'é.bin', digest(LARGE)]
  )
  await assertClean()
})

tap.test('files are removed after any failure', async (test) => {
  const { app, assertClean } = await start(
    test,
    () => {
      throw new Error('no')
    },
    { limits: { files: 2, fileSize: 3 * MIB } }
  )
  const failures: [string, Buffer, number][] = [
    ['the handler throws', BODY, 500],
    ['an argument is missing', multipart(file('other', LARGE)), 400],
    ['the body is cut short', FIRST_HALF, 400],
    ['a file is too large', multipart(file('photo', join(LARGE, LARGE))), 413],
    ['there are too many files', multipart(file('a', LARGE), file('b', LARGE), file('c', '')), 413]
  ]
  for (const [name, body, status] of failures) {
    test.equal((await post(app, '/', body)).statusCode, status, name)
    await assertClean()
  }
})

tap.test('a file past the limit is refused before it has all come', async (test) => {
  const { app, assertClean } = await start(test, () => '', {
    limits: { fileSize: LARGE.length - 1 }
  })
  const request = begin(await listen(app), join(FIRST_HALF, 'x'))
  const [response] = (await once(request, 'response')) as [IncomingMessage]
  test.match(await json(response), { statusCode: 413, message: /limits\.fileSize/ })
  request.destroy()
  await assertClean()
})

tap.test(
  'a client that reads only after it has sent everything still gets the refusal',
  async (test) => {
    const { app } = await start(test, () => '', { limits: { fileSize: 100 } })
    const { port } = new URL(await listen(app))
    const body = multipart(file('photo', Buffer.alloc(8 * MIB)))
    for (const [type, limit] of [
      [MULTIPART['content-type'], 'limits.fileSize'],
      ['application/json', 'bodyLimit']
    ]) {
      const socket = connect({ host: '127.0.0.1', port: Number(port), allowHalfOpen: true })
      const request = join(
        `POST / HTTP/1.1\r\nHost: a\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}\r\n\r\n`,
        body
      )
      await new Promise((resolve, reject) => socket.on('error', reject).write(request, resolve))
      test.match(await text(socket), new RegExp(`^HTTP/1.1 413 .*${limit}`, 's'))
      socket.destroy()
    }
  }
)

tap.test('a client that leaves during the upload', async (test) => {
  let completions = 0
  const interceptors = [{ afterCompletion: () => void completions++ }]
  const { app, files, problems, assertClean } = await start(
    test,
    () => test.fail('the handler ran'),
    { interceptors }
  )
  const request = begin(await listen(app), FIRST_HALF)
  await until(() => files().length === 1)
  request.destroy()
  await assertClean()
  await until(() => completions > 0)
  test.equal(completions, 1)
  test.strictSame(
    problems().map(({ err }) => err?.code),
    ['FST_MVC_UNREADABLE_BODY']
  )
})

tap.test('a client that leaves before the upload is read', async (test) => {
  let arrived = false
  let completions = 0
  const { app, assertClean } = await start(test, () => test.fail('the handler ran'), {
    interceptors: [
      {
        async preHandle({ reply }) {
          arrived = true
          await once(reply.raw, 'close')
        },
        afterCompletion: () => void completions++
      }
    ]
  })
  const request = begin(await listen(app), head('name="photo"; filename="a.bin"'))
  await until(() => arrived)
  request.destroy()
  await until(() => completions > 0)
  await assertClean()
})

tap.test('a handler keeps its file after the client has left', async (test) => {
  let closed: Promise<unknown> | undefined
  let seen: string | undefined
  const { app, assertClean } = await start(
    test,
    async (photo) => {
      request.destroy()
      await closed
      seen = digest(await photo.buffer())
    },
    { interceptors: [{ preHandle: ({ reply }) => void (closed = once(reply.raw, 'close')) }] }
  )
  const request = begin(await listen(app), BODY).end()
  await until(() => seen)
  test.equal(seen, digest(LARGE))
  await assertClean()
})

tap.test(
  'nothing is read before the hooks and the interceptors have let the request in',
  async (test) => {
    const reads: unknown[] = []
    const { app, files } = await start(
      test,
      () => 'in',
      {
        interceptors: [
          {
            preHandle(context) {
              reads.push([context.request.raw.readableDidRead, context.parameter('note')])
              return context.request.headers.refuse !== 'interceptor'
            }
          }
        ]
      },
      {
        after: (host) =>
          host.addHook('preHandler', async (request, reply) =>
            request.headers.refuse === 'hook' ? reply.code(401).send() : undefined
          )
      }
    )
    const origin = await listen(app)
    for (const [refuse, status] of [
      ['hook', 401],
      ['interceptor', 403]
    ] as const) {
      const request = httpRequest(origin, {
        method: 'POST',
        headers: { ...MULTIPART, refuse },
        agent: false
      }).on('error', () => undefined)
      request.write(join(field('note', 'x'), head('name="photo"; filename="a.bin"')))
      const [response] = (await once(request, 'response')) as [IncomingMessage]
      test.equal(response.statusCode, status, `the ${refuse} answers while the body is still open`)
      request.destroy()
    }
    test.strictSame(reads, [[false, undefined]])
    test.strictSame(files(), [])
  }
)

for (const [problem, name, code] of [
  ['is missing', 'missing', 'ENOENT'],
  ['is a file', 'file', 'ENOTDIR']
]) {
  tap.test(`the temporary folder ${problem}`, async (test) => {
    const folder = test.testdir({ file: '' })
    useTemporaryFolder(test, joinPath(folder, name))
    const { lines, server } = logging()
    const app = await buildApp(
      test,
      { routes: [route.post('/', [RequestPart('photo', MultipartFile)], ({ size }) => size)] },
      { server }
    )
    const response = await post(app, '/', BODY)
    test.strictSame(response.json(), {
      statusCode: 500,
      code: 'FST_MVC_UPLOAD_STORAGE',
      error: 'Internal Server Error',
      message: 'the upload could not be stored'
    })
    test.equal(
      (await post(app, '/', multipart(file('photo', 'x')))).body,
      '1',
      'small files still work'
    )
    test.equal(lines.length, 1)
    test.match(lines[0].err?.message, code, 'the log has the cause')
    test.strictSame(readdirSync(folder), ['file'])
  })
}

/** Uploads to a server of its own, whose files cannot grow past `blocks`, and expects one answer and one log line. */
async function assertNotStored(
  test: Test,
  folder: string,
  blocks: number | 'unlimited',
  cause: string,
  ...flags: string[]
) {
  const script = fileURLToPath(new URL('upload-server.js', import.meta.url))
  const env = { PATH: process.env.PATH, TMPDIR: folder }
  // What tap preloads would end the process on SIGXFSZ, which Node itself ignores.
  const command = `unset NODE_OPTIONS && ulimit -f ${blocks} && exec "$0" "$@"`
  const child = spawn('sh', ['-c', command, process.execPath, script, ...flags], {
    env,
    stdio: ['ignore', 'pipe', 'inherit', 'ipc']
  })
  test.teardown(() => child.kill())
  const log = child.stdout!.toArray()
  const [origin] = (await once(child, 'message')) as [string]

  const request = begin(origin, FIRST_HALF.subarray(0, 1.5 * MIB + 1000))
  const [response] = (await once(request, 'response')) as [IncomingMessage]
  test.match(await json(response), { statusCode: 500, code: 'FST_MVC_UPLOAD_STORAGE' })
  request.destroy()
  child.disconnect()
  test.strictSame(await once(child, 'exit'), [0, null], 'nothing keeps the process alive')
  test.strictSame(readdirSync(folder), [])
  const lines = Buffer.concat(await log)
    .toString()
    .trim()
    .split('\n')
  test.equal(lines.length, 1)
  test.match(lines[0], cause)
}

// Shells count in blocks of 512 or 1,024 bytes, so files end at 0.75 or 1.5 MiB.
tap.test('the disk fills up during the upload', { skip: process.platform === 'win32' }, (test) =>
  assertNotStored(test, test.testdir(), 1536, 'EFBIG')
)

tap.test(
  'the temporary folder may not be written to',
  { skip: process.platform === 'win32' },
  (test) => {
    const folder = mkdtempSync(joinPath(tmpdir(), 'read-only-'))
    test.teardown(() => rmSync(folder, { recursive: true }))
    chmodSync(folder, 0o555)
    return assertNotStored(test, folder, 'unlimited', 'EACCES', '--not-root')
  }
)
