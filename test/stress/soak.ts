// Mixed good and bad requests over loopback. It fails on a 5xx, any other wrong status, or a heap that grows.
// npm run soak -- [--requests 500000]
import { Agent, request } from 'node:http'
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { Min } from 'class-validator'
import Fastify from 'fastify'
import mvc, {
  BindingResult,
  Controller,
  CookieValue,
  ExceptionHandler,
  Field,
  GetMapping,
  InitBinder,
  MatrixVariable,
  ModelAttribute,
  MultipartFile,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  RequestBody,
  RequestParam,
  RequestPart,
  ResponseEntity,
  RestController,
  t,
  WebDataBinder
} from 'fastify-web-mvc'
import { z } from 'zod'
import { END, form, json, multipart, part, type Sent } from '../limits/small-heap.js'

const CONNECTIONS = 16
const SAMPLES = 10
/** At the default length, a leak of five bytes a request would exceed this. */
const MOST_GROWTH = 2 * 1024 * 1024

class Owner {
  constructor(readonly id: string) {}
}

class Line {
  @Field() name!: string
  @Field(t.integer) @Min(1) count!: number
}

class Order {
  @Field([Line]) lines: Line[] = []
  @Field(t.map(String)) notes = new Map<string, string>()
}

class Conflict extends Error {}

@RestController()
class Api {
  @InitBinder('guarded') guard(binder: WebDataBinder) {
    binder.setDisallowedFields('notes[secret]')
  }
  @ExceptionHandler(Conflict) conflict(error: Conflict) {
    return ResponseEntity.status(409).body(error.message)
  }

  @GetMapping({ path: '/owners/{owner}', produces: 'application/json' })
  owner(
    @PathVariable() owner: Owner,
    @RequestParam([Number]) ids: number[],
    locale: Intl.Locale,
    signal: AbortSignal
  ) {
    return { owner, ids, locale: locale.language }
  }

  @GetMapping('/cars/{id}') cars(
    @MatrixVariable() all: Map<string, string>,
    @CookieValue() cookies: Map<string, string>
  ) {
    return ResponseEntity.ok({ all, cookies }).etag('v1')
  }
  @GetMapping('/search') search(@ModelAttribute(z.object({ page: z.int() })) search: unknown) {
    return search
  }
  @GetMapping('/conflict') fail() {
    throw new Conflict('taken')
  }
  @GetMapping({ path: '/events', produces: 'text/event-stream' }) async *events() {
    yield* ['one', 'two']
  }
  @PostMapping('/json') json(@RequestBody() order: Order) {
    return order
  }
  @PostMapping('/form') form(@ModelAttribute('guarded') order: Order) {
    return order
  }
  @PostMapping('/upload') async upload(@RequestPart() file: MultipartFile) {
    return (await file.buffer()).length
  }
}

@Controller()
class Pages {
  @PostMapping('/page') page(order: Order, result: BindingResult) {
    return 'order'
  }
  @PostMapping('/forward') forward() {
    return 'forward:/form'
  }

  @GetMapping('/redirect')
  redirect(@RequestParam() to: string, attributes: RedirectAttributes) {
    attributes.addAttribute('to', to)
    return 'redirect:/owners/{to}'
  }
}

const LARGE_UPLOAD = multipart(
  '/upload',
  part('file', 'x'.repeat(1_200_000), '; filename="large"') + END
)

// Names and headers differ from request to request, so that any cache without a bound would grow.
const MIX: [status: number, request: (n: number) => Sent][] = [
  [
    200,
    (n) => ({
      path: `/owners/${n}?ids=1,${n}`,
      headers: { accept: `a/b${n}, */*`, 'accept-language': `en-x-${n}` }
    })
  ],
  [200, (n) => ({ path: `/cars/1;k${n}=v`, headers: { cookie: `c${n}=v` } })],
  [304, () => ({ path: '/cars/1', headers: { 'if-none-match': '"v1"' } })],
  [200, (n) => ({ path: `/search?page=${n}&k${n}=v` })],
  [200, () => ({ path: '/events' })],
  [302, (n) => ({ path: `/redirect?to=${n}` })],
  [200, (n) => json('/json', `{"lines":[{"name":"a","count":${n + 1}}],"notes":{"k${n}":"v"}}`)],
  [200, (n) => form('/form', `lines[0].name=a&lines[0].count=1&notes[k${n}]=v&other${n}=v`)],
  [200, (n) => form('/page', `lines[0].count=x${n}`)],
  [200, (n) => form('/forward', `notes[k${n}]=v`)],
  [
    200,
    (n) =>
      n % 50 === 0
        ? LARGE_UPLOAD
        : multipart('/upload', part('file', 'content', `; filename="f${n}"`) + END)
  ],
  [400, (n) => ({ path: `/owners/1?ids=x${n}` })],
  [400, (n) => ({ path: `/search?page=x${n}` })],
  [400, (n) => json('/json', `{"lines":[{"count":-${n}},null]}`)],
  [400, (n) => json('/json', `{"k${n}":`)],
  [400, (n) => form('/form', `lines[${n + 1000}].name=a`)],
  [400, (n) => multipart('/upload', part('file', 'cut short', `; filename="f${n}"`))],
  [404, (n) => ({ path: `/nothing/${n}` })],
  [405, () => ({ path: '/json' })],
  [406, (n) => ({ path: '/owners/1?ids=1', headers: { accept: `a/b${n}` } })],
  [409, () => ({ path: '/conflict' })],
  [415, (n) => ({ path: '/json', body: '{}', headers: { 'content-type': `a/b${n}` } })],
  [
    415,
    (n) => ({
      path: '/json',
      body: '{}',
      headers: { 'content-type': `application/json; charset=c${n}` }
    })
  ]
]

const total = Number(
  parseArgs({ options: { requests: { type: 'string', default: '500000' } } }).values.requests
)
if (!Number.isInteger(total) || total < SAMPLES) {
  throw new Error(`--requests takes a whole number of at least ${SAMPLES}`)
}
if (!globalThis.gc) throw new Error('run node with --expose-gc')

let unfinished = 0
const app = Fastify()
await app.register(mvc, {
  controllers: [Api, Pages],
  converters: [{ to: Owner, convert: async (id: string) => new Owner(id) }],
  interceptors: [{ preHandle: () => void unfinished++, afterCompletion: () => void unfinished-- }],
  viewResolvers: [{ resolveViewName: () => ({ render: (model) => Object.keys(model).join() }) }]
})
const origin = await app.listen({ host: '127.0.0.1', port: 0 })
const agent = new Agent({ keepAlive: true })

function statusOf({ path, headers, body }: Sent): Promise<number> {
  return new Promise((resolve, reject) => {
    request(
      origin,
      { agent, path, headers, method: body === undefined ? 'GET' : 'POST' },
      (response) => {
        response
          .on('error', reject)
          .on('end', () => resolve(response.statusCode as number))
          .resume()
      }
    )
      .on('error', reject)
      .end(body)
  })
}

const statuses: Record<number, number> = {}
const heaps: number[] = []
const mib = (bytes: number) => `${(bytes / 1024 / 1024).toFixed(1)} MiB`
let sent = 0
let wrong = 0

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
for (let sample = 1; sample <= SAMPLES; sample++) {
  await Promise.all(
    Array.from({ length: CONNECTIONS }, async () => {
      while (sent < (total * sample) / SAMPLES) {
        const [expected, make] = MIX[sent % MIX.length]
        const next = make(sent++)
        const status = await statusOf(next)
        statuses[status] = (statuses[status] ?? 0) + 1
        if (status !== expected && ++wrong <= 10) {
          console.log(`${next.path}: expected ${expected}, got ${status}`)
        }
      }
    })
  )
  globalThis.gc()
  const { heapUsed, rss } = process.memoryUsage()
  heaps.push(heapUsed)
  console.log(`${sent} requests: heap ${mib(heapUsed)}, resident ${mib(rss)}`)
}
agent.destroy()
await app.close()

// The first tenth is the warm-up.
const growth = Math.max(...heaps) - heaps[0]
console.log(
  `statuses ${JSON.stringify(statuses)}\n${wrong} wrong, ${unfinished} without afterCompletion, heap growth ${mib(growth)}`
)
if (wrong > 0 || unfinished !== 0 || growth > MOST_GROWTH) process.exitCode = 1
