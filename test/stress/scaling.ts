// Time and memory at ten times the size. It fails if either grows more than twelve times.
import { cpus } from 'node:os'
import { GCProfiler, getHeapStatistics } from 'node:v8'
import { parse as parseQuery } from 'fast-querystring'
import Fastify, { type InjectOptions } from 'fastify'
import mvc, {
  Field,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  t
} from 'fastify-web-mvc'
import { END, form, json, multipart, part, type Sent, times } from '../limits/small-heap.js'

const MOST = 12
const ROUNDS = 21
const ROUND_MS = 100

class Item {
  @Field() name!: string
  @Field(t.integer) count!: number
}

class Form {
  @Field() name: string = ''
  @Field([Number]) numbers: number[] = []
  @Field([Item]) items: Item[] = []
  @Field([t.lazy(() => Form)]) children: unknown[] = []
  @Field({ type: t.lazy(() => Form), required: false }) next?: unknown
}

@RestController()
class Inputs {
  @PostMapping('/all') all(@RequestParam() all: Map<string, string>) {
    return all.size
  }
  @PostMapping('/form') form(form: Form) {
    return form.name
  }
  @PostMapping('/json') json(@RequestBody() form: Form) {
    return form.name
  }
}

function controllerFor(index: number) {
  @RestController(`/things${index}`)
  class Things {
    @GetMapping('/{id}') find(@PathVariable() id: number, @RequestParam() page: number = 1) {
      return { id, page }
    }
    @PostMapping() add(@RequestBody() item: Item) {
      return item
    }
  }
  return Things
}

const app = Fastify()
await app.register(mvc, { controllers: [Inputs] })

type Work = () => Promise<void>

function sending(status: number, { path, headers, body }: Sent): Work {
  const options: InjectOptions = {
    method: 'POST',
    url: path,
    headers,
    body: Buffer.from(body as string)
  }
  return async () => {
    const response = await app.inject(options)
    if (response.statusCode !== status) {
      throw new Error(`${path} answered ${response.statusCode}: ${response.body}`)
    }
  }
}

const answering =
  (status: number, request: (size: number) => Sent) =>
  (size: number): Work =>
    sending(status, request(size))

const starting =
  (size: number): Work =>
  async () => {
    const started = Fastify()
    await started.register(mvc, {
      controllers: Array.from({ length: size }, (_, index) => controllerFor(index))
    })
    await started.ready()
    await started.close()
  }

// So many branches that the nesting is measured, not the fixed cost of a request, and that neither size fits the cache of parsed names.
const branches = (make: (index: number) => string, separator: string) =>
  times(1000, make, separator)

const pairs = (size: number, first = 0) => times(size, (index) => `key${first + index}=value`, '&')
const commas = (size: number) => times(size, () => '12', ',')

/** Both sizes take turns through the same 50,000 names, so that the processor's caches do not favour the smaller. */
function withChangingNames(size: number, workOn: (text: string) => Work): Work {
  const works = Array.from({ length: 50_000 / size }, (_, index) =>
    workOn(pairs(size, 10_000 + index * size))
  )
  let turn = 0
  return () => works[turn++ % works.length]()
}

const posting = (text: string): Work => sending(200, form('/all', text))
const parsingAlone =
  (text: string): Work =>
  async () =>
    void new Map(Object.entries(parseQuery(text)))

/** A reference shows how the engine itself scales on the same text, and is not held to the target. */
const SUBJECTS: [
  name: string,
  size: number,
  prepare: (size: number) => Work,
  isReference?: true
][] = [
  ['parameters in a form', 1000, (size) => posting(pairs(size))],
  [
    'reference: that text to a Map, without the plugin',
    1000,
    (size) => parsingAlone(pairs(size)),
    true
  ],
  ['parameters in a form, with changing names', 1000, (size) => withChangingNames(size, posting)],
  [
    'reference: those texts to a Map, without the plugin',
    1000,
    (size) => withChangingNames(size, parsingAlone),
    true
  ],
  [
    'parameters in multipart',
    1000,
    answering(200, (size) =>
      multipart('/all', times(size, (index) => part(`key${index}`, 'value')) + END)
    )
  ],
  [
    'list items in JSON',
    2000,
    answering(200, (size) =>
      json('/json', `{"items":[${times(size, () => '{"name":"a","count":1}', ',')}]}`)
    )
  ],
  [
    'list items by index',
    500,
    answering(200, (size) =>
      form(
        '/form',
        times(size, (index) => `items[${index}].name=a&items[${index}].count=1`, '&')
      )
    )
  ],
  [
    'list items by commas',
    10_000,
    answering(200, (size) => form('/form', `numbers=${commas(size)}`))
  ],
  [
    'nesting in JSON',
    6,
    answering(200, (size) =>
      json(
        '/json',
        `{"children":[${branches(() => `${'{"next":'.repeat(size)}{}${'}'.repeat(size)}`, ',')}]}`
      )
    )
  ],
  [
    'nesting in a form',
    6,
    answering(200, (size) =>
      form(
        '/form',
        branches((index) => `children[${index}]${'.next'.repeat(size)}.name=a`, '&')
      )
    )
  ],
  [
    'errors, all kept',
    10,
    answering(400, (size) =>
      json('/json', `{"items":[${times(size, () => '{"name":"a","count":"x"}', ',')}]}`)
    )
  ],
  [
    'errors, past those kept',
    2000,
    answering(400, (size) =>
      json('/json', `{"items":[${times(size, () => '{"name":"a","count":"x"}', ',')}]}`)
    )
  ],
  ['controllers, at start-up', 30, starting]
]

interface Cost {
  time: number
  memory: number
}

/**
 * For one run of the work: CPU milliseconds, which other processes disturb less than the clock, and bytes allocated on the heap.
 * No collection is forced: it drops compiled code and known names, and the few large runs would bear more of that than the many small ones.
 */
async function measure(work: Work, repeats: number): Promise<Cost> {
  const profiler = new GCProfiler()
  const heapBefore = getHeapStatistics().used_heap_size
  profiler.start()
  const start = process.cpuUsage()
  for (let count = 0; count < repeats; count++) await work()
  const { user, system } = process.cpuUsage(start)
  const heapAfter = getHeapStatistics().used_heap_size
  const freed = profiler
    .stop()
    .statistics.reduce(
      (sum, { beforeGC, afterGC }) =>
        sum + beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      0
    )
  return {
    time: (user + system) / 1000 / repeats,
    memory: (heapAfter - heapBefore + freed) / repeats
  }
}

const median = (values: number[]) =>
  values.toSorted((one, other) => one - other)[values.length >> 1]

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`)
console.log(
  '| subject | sizes | CPU ms | ratio | KiB allocated | ratio |\n| --- | --- | --- | --- | --- | --- |'
)
for (const [name, size, prepare, isReference] of SUBJECTS) {
  const [once, tenfold] = [prepare(size), prepare(size * 10)]
  await measure(once, 30)
  const repeats = Math.ceil(ROUND_MS / (await measure(tenfold, 3)).time)
  const rounds: Cost[][] = []
  // Both sizes get the same amount of input in all, and so a like share of garbage collection.
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push([await measure(once, repeats * 10), await measure(tenfold, repeats)])
  }
  const [small, large] = [0, 1].map((index) => ({
    time: median(rounds.map((pair) => pair[index].time)),
    memory: median(rounds.map((pair) => pair[index].memory))
  }))
  // Within each round, since the machine's speed drifts between them.
  const ratios = (['time', 'memory'] as const).map((key) =>
    median(rounds.map(([one, ten]) => ten[key] / one[key]))
  )
  const isMissed = (ratio: number) => ratio > MOST && !isReference
  const [timeRatio, memoryRatio] = ratios.map(
    (ratio) => ratio.toFixed(1) + (isMissed(ratio) ? ' (missed)' : '')
  )
  if (ratios.some(isMissed)) process.exitCode = 1
  const kib = (bytes: number) => Math.round(bytes / 1024)
  console.log(
    `| ${name} | ${size}, ${size * 10} | ${small.time.toFixed(2)}, ${large.time.toFixed(2)} | ${timeRatio} | ${kib(small.memory)}, ${kib(large.memory)} | ${memoryRatio} |`
  )
}
await app.close()
