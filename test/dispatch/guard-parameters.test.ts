import type { InjectOptions } from 'fastify'
import {
  Field,
  InitBinder,
  ModelAttribute,
  MultipartFile,
  PostMapping,
  Principal,
  RequestBody,
  RequestParam,
  RequestPart,
  RestController,
  route,
  t,
  WebDataBinder,
  type HandlerInterceptor,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { answer, form, statusOf } from './harness.js'

type Pair = readonly [name: string, value: string]

const encoded = (pairs: readonly Pair[]) =>
  pairs.map((pair) => pair.map(encodeURIComponent).join('=')).join('&')

function multipart(pairs: readonly Pair[]): InjectOptions {
  const parts = pairs.map(
    ([name, value]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`
  )
  const headers = { 'content-type': 'multipart/form-data; boundary=b' }
  return { method: 'POST', headers, payload: `${parts.join('')}--b--\r\n` }
}

/** The ways to send two parameters. */
function requestsWith(url: string, first: Pair, second: Pair): InjectOptions[] {
  return [
    { method: 'POST', url: `${url}?${encoded([first, second])}` },
    { ...form(encoded([first, second])), url },
    { ...form(encoded([second])), url: `${url}?${encoded([first])}` },
    { ...multipart([first, second]), url },
    { ...multipart([second]), url: `${url}?${encoded([first])}` }
  ]
}

/** Tells the client what it last saw. */
const witness = (name: string): HandlerInterceptor => ({
  preHandle: (context) => void context.reply.header('x-seen', context.parameter(name) ?? 'none')
})

class Owner {
  @Field({ type: String, required: false }) id?: string
}

class Transfer {
  @Field({ type: String, required: false }) account?: string
  @Field({ type: Owner, required: false }) owner?: Owner
  @Field([String]) tags: string[] = []
}

const optional = (name: string, type: ValueType) => RequestParam({ name, type, required: false })
const shown = (value: unknown) => (value as string | undefined) ?? 'none'

const CASES = [
  {
    name: 'account',
    spellings: [
      'account',
      '[account]',
      "['account']",
      'account[]',
      'account[0]',
      '!account',
      '![account]',
      '_account'
    ],
    routes: [
      route.post('/object', [Transfer], ({ account }) => shown(account)),
      route.post('/named', [optional('account', String)], shown)
    ]
  },
  {
    name: 'owner.id',
    spellings: ['owner.id', 'owner[id]', '[owner][id]', '[owner].id', '!owner.id', '!owner[id]'],
    routes: [
      route.post('/object', [Transfer], ({ owner }) => shown(owner?.id)),
      route.post('/named', [optional('owner', Owner)], (owner) =>
        shown((owner as Owner | undefined)?.id)
      )
    ]
  },
  {
    name: 'tags',
    spellings: ['tags', 'tags[]', 'tags[0]', 'tags[00]', '[tags]', '[tags][0]', '!tags'],
    routes: [
      route.post('/object', [Transfer], ({ tags }) => shown(tags.join() || undefined)),
      route.post('/named', [optional('tags', [String])], (tags) =>
        shown((tags as string[] | undefined)?.join() || undefined)
      )
    ]
  }
]

for (const { name, spellings, routes } of CASES) {
  tap.test(`the handler gets no ${name} but the one that the guard saw`, async (test) => {
    const app = await buildApp(test, { routes, interceptors: [witness(name)] })
    const disagreements: string[] = []
    let agreements = 0
    for (const url of ['/object', '/named']) {
      for (const [one, other] of spellings.flatMap((one) =>
        [...spellings, 'other'].map((other) => [one, other])
      )) {
        for (const [way, request] of requestsWith(url, [one, 'a'], [other, 'b']).entries()) {
          const { statusCode, body, headers } = await app.inject(request)
          if (statusCode === 400) continue
          // Of a list, the guard sees one item.
          if (body.split(',').includes(headers['x-seen'] as string)) agreements++
          else {
            disagreements.push(
              `${url} ${way} ${one}=a ${other}=b: ${body}, not ${String(headers['x-seen'])}`
            )
          }
        }
      }
    }
    test.strictSame(disagreements, [])
    test.ok(agreements > spellings.length ** 2 * 5, 'most requests are answered')
  })
}

tap.test(
  'a path variable takes the place of a field only where it does in binding',
  async (test) => {
    const account = RequestParam('account', String)
    const app = await buildApp(test, {
      routes: [
        route.post('/object/{account}', [Transfer], (transfer) => transfer.account),
        route.post('/named/{account}', [account], (sent) => sent),
        route.post('/both/{account}', [Transfer, account], (_transfer, sent) => sent)
      ],
      interceptors: [witness('account')]
    })
    const outcomeOf = async (url: string) => {
      const { statusCode, body, headers } = await app.inject({ ...form('account=sent'), url })
      return statusCode === 200 ? [headers['x-seen'], body] : statusCode
    }
    test.strictSame(await outcomeOf('/object/path'), ['path', 'path'])
    test.strictSame(await outcomeOf('/named/path'), ['sent', 'sent'])
    test.strictSame(await outcomeOf('/both/sent'), ['sent', 'sent'])
    test.equal(await outcomeOf('/both/path'), 400)
  }
)

tap.test('a params condition knows every spelling, and no path variable', async (test) => {
  const app = await buildApp(test, {
    routes: [
      route.post({ path: '/{account}', params: 'owner.id=7' }, [Transfer], () => 'seven'),
      route.post({ path: '/{account}', params: 'account' }, [Transfer], () => 'account'),
      route.post('/{account}', [Transfer], () => 'other')
    ]
  })
  const expected = {
    'owner.id=7': 'seven',
    'owner[id]=7': 'seven',
    '!owner.id=7': 'seven',
    'owner[id]=8': 'other',
    '[account]=a': 'account'
  }
  for (const [payload, handler] of Object.entries(expected)) {
    test.equal(await answer(app, { ...form(payload), url: '/mine' }), `200 ${handler}`, payload)
  }
})

tap.test('a required principal comes after the interceptors, and before all else', async (test) => {
  const calls: string[] = []
  class Tag {}
  @RestController()
  class Notes {
    @ModelAttribute('shelf') shelf() {
      calls.push('model method')
    }
    @PostMapping('/json') json(@RequestBody() _note: Transfer, @Principal() _user: object) {}
    @PostMapping('/tag') tag(
      @RequestParam('tag') _tag: Tag,
      @Principal() _user: object,
      @Principal() _again: object
    ) {}
    @PostMapping('/file') file(
      @RequestPart('scan') _scan: MultipartFile,
      @Principal() _user: object
    ) {}
    @PostMapping({ path: '/csv', consumes: 'text/csv' }) csv(@Principal() _user: object) {}
  }
  @RestController()
  class Shelves {
    @ModelAttribute('user') user(@Principal() user: object) {
      return user
    }
    @PostMapping('/shelves') add(@RequestBody(t.integer) _count: number) {}
  }
  const app = await buildApp(test, {
    controllers: [Notes, Shelves],
    converters: [{ to: Tag, convert: () => calls.push('converter') && new Tag() }],
    interceptors: [{ preHandle: () => void calls.push('interceptor') }],
    async principal({ headers }) {
      calls.push('principal')
      return headers['x-user'] && { name: headers['x-user'] }
    }
  })
  const brokenJson = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    payload: '{'
  } as const
  const cases: [InjectOptions, signedIn: number][] = [
    [{ ...brokenJson, url: '/json' }, 400],
    [{ ...brokenJson, url: '/shelves' }, 400],
    [{ ...brokenJson, url: '/csv' }, 415],
    [{ ...multipart([]), payload: 'cut short', url: '/file' }, 400],
    [{ method: 'POST', url: '/tag?tag=a' }, 200]
  ]
  for (const [request, status] of cases) {
    const name = request.url as string
    test.strictSame(
      [await statusOf(app, request), calls.splice(0)],
      [401, ['interceptor', 'principal']],
      name
    )
    const headers = { ...request.headers, 'x-user': 'ann' }
    test.equal(await statusOf(app, { ...request, headers }), status, name)
    test.equal(calls.splice(0).filter((call) => call === 'principal').length, 1, name)
  }
})

tap.test("a binder method's principal is required only where that method runs", async (test) => {
  @RestController()
  class Bank {
    @InitBinder('transfer') limit(_binder: WebDataBinder, @Principal() _user: object) {}
    @PostMapping('/pay') pay(@RequestParam() _sum: number, _transfer: Transfer) {}
    @PostMapping('/rates') rates() {}
  }
  const app = await buildApp(test, { controllers: [Bank] })
  test.equal(await statusOf(app, { method: 'POST', url: '/pay' }), 401)
  test.equal(await statusOf(app, { method: 'POST', url: '/rates' }), 200)
})
