import { once } from 'node:events'
import { request as httpRequest, type IncomingMessage } from 'node:http'
import { json } from 'node:stream/consumers'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import {
  Controller,
  createAnnotation,
  Field,
  ModelAndView,
  MultipartFile,
  PostMapping,
  Req,
  RequestContext,
  RequestParam,
  RequestPart,
  RestController,
  RouteOptions,
  t,
  type ArgumentResolver
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { buildApp, listen, startupError } from '../support/app.js'
import {
  field,
  file,
  head,
  join,
  MIB,
  multipart,
  MULTIPART,
  part,
  post,
  trickle,
  useTemporaryFolder
} from './uploads.js'

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const withFile = (size: number) =>
  multipart(
    file('scan', Buffer.alloc(size)),
    field('user', 'ann'),
    field('login', '{"user":"ann"}')
  )

class Login {
  @Field() user!: string
}

class Page {
  @Field() scan!: MultipartFile
}

const User = createAnnotation('User')
const userResolver: ArgumentResolver = {
  supportsParameter: (parameter) => parameter.hasAnnotation(User),
  resolveArgument: (_parameter, context) => context.parameter('user')
}

@RestController('/text')
class TakesText {
  @PostMapping('/named') named(@RequestParam() user: string) {
    return user
  }
  @PostMapping('/object') object(login: Login) {
    return login.user
  }
  @PostMapping('/schema') schema(@RequestParam(z.object({ user: z.string() })) login: Login) {
    return login.user
  }
  @PostMapping('/part') part(@RequestPart() login: Login) {
    return login.user
  }
  @PostMapping('/context') context(context: RequestContext) {
    return context.parameter('user')
  }
  @PostMapping('/resolver') resolver(@User() user: string) {
    return user
  }
  @PostMapping('/nothing') nothing() {
    return 'ann'
  }
}

@RestController('/file')
class TakesFiles {
  @PostMapping('/named') named(@RequestPart() scan: MultipartFile) {
    return scan.size
  }
  @PostMapping('/object') object(page: Page) {
    return page.scan.size
  }
  @PostMapping('/map') map(@RequestParam(t.record(MultipartFile)) all: Page) {
    return all.scan.size
  }
  @PostMapping('/schema')
  schema(@RequestParam(z.object({ scan: z.instanceof(MultipartFile) })) page: Page) {
    return page.scan.size
  }
}

const TEXT_PATHS = ['named', 'object', 'schema', 'part', 'context', 'resolver', 'nothing']

tap.test('the whole body of a handler that takes no file obeys bodyLimit', async (test) => {
  const app = await buildApp(test, {
    controllers: [TakesText, TakesFiles],
    resolvers: [userResolver]
  })
  const refusal = { statusCode: 413, message: /1048576 bytes.*bodyLimit/ }
  for (const path of TEXT_PATHS) {
    test.equal((await post(app, `/text/${path}`, withFile(1000))).body, 'ann', path)
    test.match((await post(app, `/text/${path}`, withFile(2 * MIB))).json(), refusal, path)
  }
  test.match((await post(app, '/text/named', trickle([withFile(2 * MIB)]))).json(), refusal)
  for (const path of ['named', 'object', 'map', 'schema']) {
    test.equal((await post(app, `/file/${path}`, withFile(2 * MIB))).json(), 2 * MIB, path)
  }
})

tap.test('a handler that takes no file writes none, however roomy its bodyLimit', async (test) => {
  const files = useTemporaryFolder(test)
  @RestController()
  class Roomy {
    @PostMapping('/') login(@RequestParam() user: string) {
      return files()
    }
  }
  const app = await buildApp(test, { controllers: [Roomy] }, { server: { bodyLimit: 4 * MIB } })
  test.strictSame((await post(app, '/', withFile(3 * MIB))).json(), [])
})

tap.test('a handler with the request may read an upload of any size itself', async (test) => {
  @RestController()
  class Own {
    @PostMapping('/') async count(@Req() request: FastifyRequest) {
      return Buffer.concat(await request.raw.toArray()).length
    }
  }
  const body = withFile(2 * MIB)
  const origin = await listen(await buildApp(test, { controllers: [Own] }))
  const response = await fetch(origin, { method: 'POST', headers: MULTIPART, body })
  test.equal(await response.json(), body.length)
})

const TARGET = 'forward:/file/named'

@Controller()
class Front {
  @PostMapping('/literal') literal(@RequestParam() user: string) {
    return user === 'ann' ? 'forward:/file/named' : 'redirect:/'
  }
  @PostMapping('/template') template(@RequestParam() user: string) {
    return `forward:/file/named?by=${user}`
  }
  @PostMapping('/constant') constant(@RequestParam() user: string) {
    return TARGET
  }
  @PostMapping('/login') login(@RequestParam() user: string) {
    // return 'forward:/file/named'
    const isOdd = [user].some((name) => {
      return name === 'forward:/file/named'
    })
    return isOdd ? `redirect:/${user}` : 'redirect:/'
  }
}

@RestController()
class RestFront {
  @PostMapping('/rest') rest(@RequestParam() user: string) {
    return new ModelAndView('forward:/file/named')
  }
}

tap.test('a handler that forwards passes a large upload on', async (test) => {
  const app = await buildApp(test, { controllers: [Front, RestFront, TakesFiles] })
  for (const url of ['/literal', '/template', '/constant', '/rest']) {
    test.equal((await post(app, url, withFile(2 * MIB))).json(), 2 * MIB, url)
  }
  test.equal((await post(app, '/login', withFile(2 * MIB))).statusCode, 413, 'not one that cannot')
  const alone = await buildApp(test, { controllers: [Front] })
  test.equal((await post(alone, '/constant', withFile(2 * MIB))).statusCode, 413, 'nor to nobody')
})

@RestController()
@RouteOptions({ limits: { files: 3 } })
class Albums {
  @PostMapping('/usual') usual(@RequestPart([MultipartFile]) photos: MultipartFile[]) {
    return photos.length
  }

  @PostMapping('/large')
  @RouteOptions({ limits: { fileSize: 5000 } })
  large(@RequestPart([MultipartFile]) photos: MultipartFile[]) {
    return photos.length
  }

  @PostMapping('/wordy')
  @RouteOptions({ limits: { parameters: 4 } })
  wordy(@RequestParam([String]) a: string[]) {
    return a.length
  }
}

const photos = (...sizes: number[]) =>
  multipart(...sizes.map((size) => file('photos', Buffer.alloc(size))))

async function outcomeOf(app: FastifyInstance, url: string, body: Buffer | string) {
  const response = await post(app, url, body, Buffer.isBuffer(body) ? MULTIPART : FORM)
  return /limits\.(\w+)/.exec(response.body)?.[1] ?? response.json()
}

tap.test('uploadSize bounds the files together, and a handler has its own limits', async (test) => {
  const limits = { fileSize: 1000, uploadSize: 1500, files: 1, parameters: 2 }
  const app = await buildApp(test, { controllers: [Albums], limits })
  const cases: [string, Buffer | string, unknown][] = [
    ['/usual', photos(1000, 500), 2],
    ['/usual', photos(1000, 501), 'uploadSize'],
    ['/usual', photos(1001), 'fileSize'],
    ['/usual', photos(1, 1, 1, 1), 'files'],
    ['/usual', 'a=1&a=2&a=3', 'parameters'],
    ['/large', photos(5000), 1],
    ['/large', photos(5000, 1), 'uploadSize'],
    ['/large', photos(1, 1, 1), 3],
    ['/wordy', 'a=1&a=2&a=3&a=4', 4],
    ['/wordy?a=0&a=0&a=0', 'a=1', 4],
    ['/wordy', 'a=1&a=2&a=3&a=4&a=5', 'parameters']
  ]
  for (const [url, body, expected] of cases) {
    test.equal(await outcomeOf(app, url, body), expected, `${url}: ${String(expected)}`)
  }
})

tap.test("a mistake in a handler's limits stops start-up", async (test) => {
  for (const [limits, message] of [
    [{ filesize: 1 }, /^Wrong\.add: there is no option `limits.filesize`.* fileSize/],
    [{ depth: 1 }, /^Wrong\.add: there is no option `limits.depth`/],
    [{ files: '1' }, /^Wrong\.add: .*`limits.files` must be a number/],
    [5, /^Wrong\.add: .*`limits` must be an object/]
  ] as const) {
    @RestController()
    class Wrong {
      @PostMapping('/') @RouteOptions({ limits: limits as object }) add() {}
    }
    test.match(await startupError(test, { controllers: [Wrong] }), { message })
  }
})

/** States a length, sends only the start of the body, and waits for the answer. */
async function answerToPromise(url: string, length: number, start: Buffer | string) {
  const headers = { ...MULTIPART, 'content-length': length }
  const request = httpRequest(url, { method: 'POST', headers, agent: false })
  request.on('error', () => undefined).write(start)
  const [response] = (await once(request, 'response')) as [IncomingMessage]
  const answer = await json(response)
  request.destroy()
  return answer
}

tap.test('a body that states too great a length is refused before it has come', async (test) => {
  const GIB = 1024 * MIB
  const start = async (limits: object) =>
    listen(
      await buildApp(test, { controllers: [TakesText, Albums], resolvers: [userResolver], limits })
    )
  const usual = await start({})
  test.match(await answerToPromise(`${usual}/usual`, 2 * GIB, '--'), {
    statusCode: 413,
    message: `${GIB} bytes in all its files (option limits.uploadSize)`
  })
  const fileStart = join(head('name="scan"; filename="a"'), 'x')
  test.match(await answerToPromise(`${usual}/text/named`, 2 * MIB, fileStart), {
    statusCode: 413,
    message: /bodyLimit/
  })
  const roomy = await start({ fileSize: 3 * GIB })
  test.match(await answerToPromise(`${roomy}/usual`, 4 * GIB, '--'), {
    message: `${3 * GIB} bytes in all its files`
  })
})

tap.test("control characters are taken out of an upload's name", async (test) => {
  @RestController()
  class Names {
    @PostMapping('/') name(@RequestPart() scan: MultipartFile) {
      return [scan.filename]
    }
  }
  const app = await buildApp(test, { controllers: [Names] })
  for (const [written, expected] of [
    ['filename="a%0D%0Ab.txt"', 'ab.txt'],
    ["filename*=UTF-8''a.php%00%1B%7F%C2%85%09.png", 'a.php.png'],
    ["filename*=UTF-8''a%E2%80%AEgnp.exe", 'agnp.exe'],
    ["filename*=UTF-8''.%00.", ''],
    ['filename="👩‍🔬 é.txt"', '👩‍🔬 é.txt']
  ]) {
    const response = await post(app, '/', multipart(part(`name="scan"; ${written}`, 'x')))
    test.strictSame(response.json(), [expected], written)
  }
})
