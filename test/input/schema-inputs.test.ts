import {
  Field,
  ModelAttribute,
  PathVariable,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'
import { buildApp } from '../support/app.js'
import { headers, multipart, MULTIPART_TYPE, probesOf, query, refused } from './probe.js'

const given: unknown[] = []
function noting(value: unknown): unknown {
  given.push(value)
  return value
}

const Length = z.preprocess((text) => (noting(text) as string).length, z.number())
const Words = z.preprocess((text) => (noting(text) as string).split('|'), z.array(z.string()))
const Parsed = z.preprocess(
  (text) => JSON.parse(noting(text) as string),
  z.object({ a: z.number() })
)
const Holder = z.object({
  size: Length,
  inner: z.object({ size: Length.optional() }).optional(),
  plain: z.number().optional()
})

const MaybeCount = z.preprocess((text) => (text === '' ? undefined : text), z.number().optional())
const Hex = z.preprocess(
  (text) => (typeof text === 'string' ? parseInt(text, 16) : text),
  z.number().max(20)
)
const Counts = z.preprocess((sent) => (Array.isArray(sent) ? sent : [sent]), z.array(z.number()))

const WITHOUT_JSON_SCHEMA = {
  mini: mini.object({
    page: mini.coerce.number(),
    tags: mini.optional(mini.array(mini.string())),
    sort: mini.optional(mini.object({ by: mini.string() }))
  }),
  zod3: z3.object({
    page: z3.coerce.number(),
    tags: z3.array(z3.string()).optional(),
    sort: z3.object({ by: z3.string() }).optional()
  })
}

const Scan = z.file().max(5).mime(['text/plain'])
const Scans = z.object({
  title: z.string(),
  cover: Scan.optional(),
  pages: z.array(Scan).optional()
})

const probes = await probesOf(tap, {
  parameter: [RequestParam('size', Length)],
  header: [RequestHeader('x-size', Length)],
  path: { path: '/{size}', parameters: [PathVariable('size', Length)] },
  maybeCount: [RequestParam('count', MaybeCount)],
  tally: [ModelAttribute({ name: 'tally', type: z.object({ count: MaybeCount, counts: Counts }) })],
  mixed: [ModelAttribute({ name: 'mixed', type: z.object({ count: MaybeCount, hex: Hex }) })],
  words: [RequestParam('words', Words)],
  parsed: [RequestParam('data', Parsed)],
  items: [RequestParam('sizes', z.array(Length))],
  holder: [ModelAttribute({ name: 'holder', type: Holder })],
  whole: [RequestParam(z.preprocess(noting, z.object({ page: z.coerce.number() })))],
  zod3Length: [
    RequestParam(
      'size',
      z3.preprocess((text) => (noting(text) as string).length, z3.number())
    )
  ],
  mini: [RequestParam(WITHOUT_JSON_SCHEMA.mini)],
  zod3: [RequestParam(WITHOUT_JSON_SCHEMA.zod3)],
  miniForm: [ModelAttribute({ name: 'paging', type: WITHOUT_JSON_SCHEMA.mini })],
  zod3Form: [ModelAttribute({ name: 'paging', type: WITHOUT_JSON_SCHEMA.zod3 })],
  scans: [ModelAttribute({ name: 'scans', type: Scans })],
  scansBody: { parameters: [RequestBody(Scans)], consumes: [MULTIPART_TYPE] },
  scanParameter: [RequestParam('cover', Scan)],
  scanPart: [RequestPart('cover', Scan)],
  valibotScan: [ModelAttribute({ name: 'scans', type: v.object({ cover: v.file() }) })]
})

await tap.test('z.preprocess gets the text as it arrived', async (test) => {
  await probes.parameter.givesFromText(test, 'size=007', 3)
  await probes.parameter.givesFromText(test, 'size=%201%20', 3)
  await probes.zod3Length.givesFromText(test, 'size=007', 3)
  await probes.header.gives(test, headers({ 'x-size': '007' }), 3)
  await probes.path.gives(test, { label: 'a path', search: '/007' }, 3)
  await probes.words.givesFromText(test, 'words=a,b|c', ['a,b', 'c'])
  await probes.parsed.givesFromText(test, 'data={"a":1}', { a: 1 })
  await probes.items.givesFromText(test, 'sizes=007,1', [3, 1])
  await probes.holder.givesFromText(test, 'size=007&inner.size=10&plain=5', {
    size: 3,
    inner: { size: 2 },
    plain: 5
  })
  await probes.whole.gives(test, query('page=02'), { page: 2 })
  test.strictSame({ ...(given.at(-1) as object) }, { page: '02' })
})

await tap.test('text that z.preprocess hands on unchanged is still converted', async (test) => {
  await probes.maybeCount.givesFromText(test, 'count=1', 1)
  await probes.maybeCount.givesFromText(test, 'count=', undefined)
  await probes.maybeCount.givesFromText(test, 'count=x', refused('count:invalid_type'))
  await probes.tally.givesFromText(test, 'count=1&counts=2', { count: 1, counts: [2] })
})

await tap.test('text that z.preprocess has read is never read in another way', async (test) => {
  await probes.mixed.givesFromText(test, 'count=1&hex=10', { count: 1, hex: 16 })
  await probes.mixed.givesFromText(test, 'count=1&hex=20', refused('hex:too_big'))
})

await tap.test('an object schema that offers no JSON Schema binds from text', async (test) => {
  for (const name of ['mini', 'zod3', 'miniForm', 'zod3Form'] as const) {
    await test.test(name, async (test) => {
      const probe = probes[name]
      await probe.givesFromText(test, 'page=2', { page: 2 })
      await probe.givesFromText(test, 'page=2&tags=a&tags=b', { page: 2, tags: ['a', 'b'] })
      await probe.givesFromText(test, 'page=2&tags[]=a&sort[by]=age', {
        page: 2,
        tags: ['a'],
        sort: { by: 'age' }
      })
      test.match(await probe.outcome(query('page=x')), { status: 400, errors: [/^page:/] })
    })
  }
})

const title = { name: 'title', value: 'Notes' }
const upload = (name: string, value = 'abc', type = 'text/plain') => ({
  name,
  value,
  type,
  filename: 'a.txt'
})

async function contentOf(file: unknown): Promise<unknown> {
  return file instanceof File ? [file.name, file.type, await file.text()] : file
}
const CONTENT = ['a.txt', 'text/plain', 'abc']

await tap.test('z.file() takes an upload, in an object', async (test) => {
  for (const probe of [probes.scans, probes.scansBody]) {
    const response = await probe.send(multipart(title, upload('cover'), upload('pages')))
    test.equal(response.statusCode, 200)
    const { cover, pages = [] } = (probe.args[0] ?? {}) as z.infer<typeof Scans>
    test.strictSame(await Promise.all([cover, ...pages].map(contentOf)), [CONTENT, CONTENT])
  }
  await probes.valibotScan.send(multipart(upload('cover')))
  test.strictSame(await contentOf((probes.valibotScan.args[0] as { cover?: File })?.cover), CONTENT)
})

await tap.test('z.file() takes an upload, as a parameter', async (test) => {
  for (const probe of [probes.scanParameter, probes.scanPart]) {
    await probe.send(multipart(upload('cover')))
    test.strictSame(await contentOf(probe.args[0]), CONTENT)
    await probe.gives(test, multipart(title), refused('cover:required'))
  }
})

await tap.test(
  "the file's rules hold, and an input with no file chosen is no value",
  async (test) => {
    const { scans } = probes
    await scans.gives(test, multipart(title, upload('cover', 'too long')), refused('cover:too_big'))
    await scans.gives(
      test,
      multipart(title, upload('pages'), upload('pages', 'a', 'image/png')),
      refused('pages[1]:invalid_value')
    )
    await scans.gives(
      test,
      multipart(title, { name: 'cover', value: 'abc' }),
      refused('cover:invalid_type')
    )
    await scans.gives(
      test,
      multipart(title, {
        name: 'cover',
        value: '',
        filename: '',
        type: 'application/octet-stream'
      }),
      { title: 'Notes' }
    )
  }
)

await tap.test(
  'an optional value behind a function may be absent, blank or unticked',
  async (test) => {
    class Filter {
      @Field({ type: z.preprocess((text) => text, z.number()), required: false }) size?: number
      @Field({ type: Counts, required: false }) counts?: number[]
    }
    const app = await buildApp(test, {
      routes: [
        route.get('/named', [RequestParam('x', { type: Counts, required: false })], (x) => ({ x })),
        route.get('/object', [Filter], (filter) => filter)
      ]
    })
    test.strictSame((await app.inject('/named')).json(), {})
    test.strictSame((await app.inject('/object?size=')).json(), {})
    test.strictSame((await app.inject('/object?_counts=on')).json(), { counts: [] })
  }
)
