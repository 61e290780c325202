// Time and memory at ten times the size. It fails if either grows more than twelve times.
import { cpus } from 'node:os'
import { GCProfiler, getHeapStatistics } from 'node:v8'
import { parse as parseQuery } from 'fast-querystring'
import Fastify, { type InjectOptions } from 'fastify'
import mvc, { Field, GetMapping, PathVariable, PostMapping, RequestBody, RequestParam, RestController, t } from 'fastify-web-mvc'
import { END, form, json, multipart, part, type Sent, times } from '../limits/small-heap.js'

const MOST = 12
const ROUNDS = 12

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
  @PostMapping('/all') all(@RequestParam() all: Map<string, string>) { return all.size }
  @PostMapping('/form') form(form: Form) { return form.name }
  @PostMapping('/json') json(@RequestBody() form: Form) { return form.name }
}

function controllerFor(index: number) {
  @RestController(`/things${index}`)
  class Things {
    @GetMapping('/{id}') find(@PathVariable() id: number, @RequestParam() page: number = 1) { return { id, page } }
    @PostMapping() add(@RequestBody() item: Item) { return item }
  }
  return Things
}

const app = Fastify()
await app.register(mvc, { controllers: [Inputs] })

type Work = () => Promise<void>

const answering = (status: number, request: (size: number) => Sent) => (size: number): Work => {
  const { path, headers, body } = request(size)
  const options: InjectOptions = { method: 'POST', url: path, headers, body: Buffer.from(body as string) }
  return async () => {
    const response = await app.inject(options)
    if (response.statusCode !== status) throw new Error(`${path} answered ${response.statusCode}: ${response.body}`)
  }
}

const starting = (size: number): Work => async () => {
  const started = Fastify()
  await started.register(mvc, { controllers: Array.from({ length: size }, (_, index) => controllerFor(index)) })
  await started.ready()
  await started.close()
}

// So many branches that the nesting is measured, not the fixed cost of a request, and that neither size fits the cache of parsed names.
const branches = (make: (index: number) => string, separator: string) => times(1000, make, separator)

const pairs = (size: number) => times(size, (index) => `key${index}=value`, '&')
const commas = (size: number) => times(size, () => '12', ',')

const reading = (write: (size: number) => string, read: (text: string) => unknown) => (size: number): Work => {
  const text = write(size)
  return async () => void read(text)
}

/** A reference shows how the engine itself scales on the same text, and is not held to the target. */
const SUBJECTS: [name: string, size: number, prepare: (size: number) => Work, isReference?: true][] = [
  ['parameters in a form', 1000, answering(200, (size) => form('/all', pairs(size)))],
  ['reference: that text to a Map, without the plugin', 1000, reading(pairs, (text) => new Map(Object.entries(parseQuery(text)))), true],
  ['parameters in multipart', 1000, answering(200, (size) => multipart('/all', times(size, (index) => part(`key${index}`, 'value')) + END))],
  ['list items in JSON', 2000, answering(200, (size) => json('/json', `{"items":[${times(size, () => '{"name":"a","count":1}', ',')}]}`))],
  ['list items by index', 500, answering(200, (size) => form('/form', times(size, (index) => `items[${index}].name=a&items[${index}].count=1`, '&')))],
  ['list items by commas', 10_000, answering(200, (size) => form('/form', `numbers=${commas(size)}`))],
  ['reference: that text split, without the plugin', 10_000, reading(commas, (text) => text.split(',').map(Number)), true],
  ['nesting in JSON', 6, answering(200, (size) => json('/json', `{"children":[${branches(() => `${'{"next":'.repeat(size)}{}${'}'.repeat(size)}`, ',')}]}`))],
  ['nesting in a form', 6, answering(200, (size) => form('/form', branches((index) => `children[${index}]${'.next'.repeat(size)}.name=a`, '&')))],
  ['errors, all kept', 10, answering(400, (size) => json('/json', `{"items":[${times(size, () => '{"name":"a","count":"x"}', ',')}]}`))],
  ['errors, past those kept', 2000, answering(400, (size) => json('/json', `{"items":[${times(size, () => '{"name":"a","count":"x"}', ',')}]}`))],
  ['controllers, at start-up', 30, starting]
]

/** For one run of the work: CPU milliseconds, which other processes disturb less than the clock, and bytes allocated on the heap. */
async function measure(work: Work, repeats: number) {
  gc?.()
  const profiler = new GCProfiler()
  const heapBefore = getHeapStatistics().used_heap_size
  profiler.start()
  const start = process.cpuUsage()
  for (let count = 0; count < repeats; count++) await work()
  const { user, system } = process.cpuUsage(start)
  const heapAfter = getHeapStatistics().used_heap_size
  const freed = profiler.stop().statistics.reduce((sum, { beforeGC, afterGC }) => sum + beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize, 0)
  return { time: (user + system) / 1000 / repeats, memory: (heapAfter - heapBefore + freed) / repeats }
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`)
console.log('| subject | sizes | CPU ms | ratio | KiB allocated | ratio |\n| --- | --- | --- | --- | --- | --- |')
for (const [name, size, prepare, isReference] of SUBJECTS) {
  const works = [prepare(size), prepare(size * 10)]
  const repeats = Math.ceil(50 / (await measure(works[1], 3)).time)
  const best = works.map(() => ({ time: Infinity, memory: Infinity }))
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, work] of works.entries()) {
      // Both sizes get the same amount of input in all, and so a like share of garbage collection.
      const { time, memory } = await measure(work, index === 0 ? repeats * 10 : repeats)
      best[index] = { time: Math.min(best[index].time, time), memory: Math.min(best[index].memory, memory) }
    }
  }
  const [small, large] = best
  const ratios = [large.time / small.time, large.memory / small.memory]
  const isMissed = (ratio: number) => ratio > MOST && !isReference
  const [timeRatio, memoryRatio] = ratios.map((ratio) => ratio.toFixed(1) + (isMissed(ratio) ? ' (missed)' : ''))
  if (ratios.some(isMissed)) process.exitCode = 1
  const kib = (bytes: number) => Math.round(bytes / 1024)
  console.log(`| ${name} | ${size}, ${size * 10} | ${small.time.toFixed(2)}, ${large.time.toFixed(2)} | ${timeRatio} | ${kib(small.memory)}, ${kib(large.memory)} | ${memoryRatio} |`)
}
await app.close()
