import {
  Controller,
  Field,
  GetMapping,
  ModelAttribute,
  MultipartFile,
  PathVariable,
  RequestBody,
  RequestParam,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import {
  END,
  form,
  json,
  multipart,
  part,
  partHead,
  type Sent,
  startSmallHeap,
  times
} from './small-heap.js'

const MIB = 1024 * 1024
const pairs = (count: number) => times(count, (index) => `k${index}=1`, '&')
const fields = (count: number) => times(count, (index) => part(`k${index}`, '1')) + END
const files = (count: number) => times(count, () => part('files', 'x', '; filename="a"')) + END
const objects = (field: string, levels: number) =>
  `${`{"${field}":`.repeat(levels - 1)}{}${'}'.repeat(levels - 1)}`

function* upload(size: number) {
  const chunk = Buffer.alloc(MIB)
  yield partHead('files', '; filename="large"')
  for (let left = size; left > 0; left -= MIB) yield chunk.subarray(0, left)
  yield `\r\n${END}`
}

/** A request of a size, the largest size that passes, and a size far beyond it. */
type Edge = [name: string, request: (size: number) => Sent, most: number, far: number]

const LIMITS: [option: string, value: number, status: number, edges: Edge[]][] = [
  [
    'parameters',
    10_000,
    400,
    [
      ['a form', (size) => form('/all', pairs(size)), 10_000, 100_000],
      [
        'one repeated key',
        (size) =>
          form(
            '/form',
            times(size, () => 'a', '&')
          ),
        10_000,
        500_000
      ],
      [
        'a query and a form together',
        (size) => form('/all?a=1&b=2', pairs(size - 2)),
        10_000,
        100_000
      ],
      ['multipart fields', (size) => multipart('/all', fields(size)), 10_000, 100_000],
      [
        'a query and multipart fields together',
        (size) => multipart('/all?a=1', fields(size - 1)),
        10_000,
        20_000
      ]
    ]
  ],
  [
    'depth',
    64,
    400,
    [
      ['a dotted path', (size) => form('/form', `${'next.'.repeat(size - 1)}name=a`), 64, 200_000],
      ['a bracketed path', (size) => form('/form', `any${'[a]'.repeat(size - 1)}=a`), 64, 300_000],
      [
        'a path for a schema',
        (size) => form('/schema/form', `any${'.a'.repeat(size - 1)}=a`),
        64,
        500_000
      ],
      ['a path in a query', (size) => ({ path: `/query?any${'.a'.repeat(size - 1)}=a` }), 64, 7000],
      ['JSON objects', (size) => json('/json', objects('next', size)), 64, 100_000],
      [
        'JSON of no declared type',
        (size) => json('/echo', '['.repeat(size) + ']'.repeat(size)),
        64,
        500_000
      ],
      ['JSON for a schema', (size) => json('/schema/json', objects('any', size)), 64, 100_000],
      [
        'a JSON part under binder rules',
        (size) =>
          multipart(
            '/guarded/part',
            part('guarded', `{"name":"a","next":${objects('next', size - 1)}}`) + END
          ),
        64,
        100_000
      ]
    ]
  ],
  [
    'listGaps',
    255,
    400,
    [
      ['a list of objects', (size) => form('/form', `loose[${size}].note=a`), 255, 2 ** 32 - 2],
      ['a list of text', (size) => form('/form', `tags.${size}=a`), 255, 1e20],
      [
        'several lists together',
        (size) => form('/form', `loose[100].note=a&grid[100][${size - 200}]=1`),
        255,
        1e9
      ],
      ['a list for a schema', (size) => form('/schema/form', `words[${size}]=a`), 255, 1e20],
      ['a list parameter', (size) => form('/numbers', `numbers[${size}]=1`), 255, 1e20]
    ]
  ],
  ['files', 100, 413, [['uploads', (size) => multipart('/files', files(size)), 100, 20_000]]],
  [
    'fileSize',
    100 * MIB,
    413,
    [['an upload', (size) => multipart('/files', () => upload(size)), 100 * MIB, 110 * MIB]]
  ]
]

const app = await startSmallHeap()
tap.teardown(() => app.stop())

for (const [option, value, status, edges] of LIMITS) {
  for (const [name, request, most, far] of edges) {
    tap.test(`limits.${option} under a 256 MB heap: ${name}`, async (test) => {
      test.equal((await app.send(request(most))).status, 200, 'at the limit')
      for (const size of [most + 1, far]) {
        const { text } = await app.send(request(size))
        test.match(
          JSON.parse(text),
          {
            status,
            code: 'FST_MVC_LIMIT',
            detail: new RegExp(`\\b${value} .*limits\\.${option}\\b`)
          },
          `at ${size}`
        )
      }
    })
  }
}

tap.test('an index too large for a number is past limits.listGaps', async (test) => {
  for (const name of ['tags', 'loose']) {
    test.match(await app.send(form('/form', `${name}[${'9'.repeat(400)}]=`)), {
      status: 400,
      text: 'limits.listGaps'
    })
  }
})

tap.test('a dense list may come in any order', async (test) => {
  test.equal(
    (
      await app.send(
        form(
          '/form',
          times(5000, (index) => `loose[${4999 - index}].note=a`, '&')
        )
      )
    ).status,
    200
  )
})

tap.test('other bodies obey bodyLimit', async (test) => {
  const text = 'a'.repeat(MIB + 1)
  for (const request of [
    json('/json', `"${text}"`),
    form('/form', text),
    multipart('/form', part('name', text) + END)
  ]) {
    test.match(await app.send(request), { status: 413, text: /1048576 .*bodyLimit/ })
  }
})

tap.test('a bigint has at most 1,000 digits', async (test) => {
  test.equal((await app.send(form('/bigint', `value=-${'9'.repeat(1000)}`))).status, 200)
  for (const digits of [1001, 1_000_000]) {
    test.match(await app.send(form('/bigint', `value=${'9'.repeat(digits)}`)), {
      status: 400,
      text: '1000 digits'
    })
    test.match(await app.send(json('/json', `{"bigs":["${'9'.repeat(digits)}"]}`)), {
      status: 400,
      text: '1000 digits'
    })
  }
})

tap.test('at most 100 errors are kept', async (test) => {
  const many = (item: string) => times(5000, () => item, ',')
  const requests = [
    form('/numbers', `numbers=${many('x')}`),
    form('/form', `numbers=${many('x')}`),
    form('/guarded/form', pairs(5000)),
    json('/json', `{"items":[${many('{}')}]}`),
    json('/json', `{"items":[${many('{"name":"a","count":0}')}]}`),
    json('/schema/json', `{"numbers":[${many('null')}]}`)
  ]
  for (const request of requests) {
    test.equal(JSON.parse((await app.send(request)).text).errors.length, 100, request.path)
  }
})

tap.test('an endless chain of forwards is a 500', async (test) => {
  test.equal((await app.send({ path: '/loop' })).status, 500)
})

@Controller()
class Countdown {
  @GetMapping('/forwards/{left}')
  step(@PathVariable() left: number) {
    return left === 0 ? 'redirect:/done' : `forward:/forwards/${left - 1}`
  }
}

tap.test('limits.forwards counts the forwards in a chain', async (test) => {
  for (const [limits, most] of [
    [{}, 10],
    [{ forwards: 2 }, 2]
  ] as const) {
    const own = await buildApp(test, { controllers: [Countdown], limits })
    test.equal((await own.inject(`/forwards/${most}`)).statusCode, 302)
    test.match((await own.inject(`/forwards/${most + 1}`)).json(), {
      statusCode: 500,
      code: 'FST_MVC_FORWARD_LIMIT',
      message: /limits\.forwards/
    })
  }
})

tap.test('each limit follows its option', async (test) => {
  class Small {
    @Field([String]) tags: string[] = []
  }
  const own = await buildApp(test, {
    limits: { parameters: 3, depth: 2, listGaps: 0, files: 1, fileSize: 4 },
    routes: [
      route.post('/form', [ModelAttribute(Small)], () => 'bound'),
      route.post('/json', [RequestBody(t.unknown)], () => 'bound'),
      route.post('/files', [RequestParam('files', [MultipartFile])], () => 'bound')
    ]
  })
  const edges: [string, (size: number) => Sent, number][] = [
    ['parameters', (size) => form(`/form?${pairs(size)}`, ''), 3],
    ['depth', (size) => json('/json', objects('a', size)), 2],
    ['listGaps', (size) => form('/form', `tags[${size}]=a`), 0],
    ['files', (size) => multipart('/files', files(size)), 1],
    [
      'fileSize',
      (size) => multipart('/files', part('files', 'x'.repeat(size), '; filename="a"') + END),
      4
    ]
  ]
  const send = ({ path, headers, body }: Sent) =>
    own.inject({ method: 'POST', url: path, headers, body: body as string })
  for (const [option, request, most] of edges) {
    test.equal((await send(request(most))).body, 'bound', option)
    test.match((await send(request(most + 1))).json(), {
      code: 'FST_MVC_LIMIT',
      message: new RegExp(`\\b${most} .*limits\\.${option}\\b`)
    })
  }
})
