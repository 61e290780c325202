import Fastify, { type FastifyServerOptions } from 'fastify'
import mvc, {
  GetMapping,
  MatrixVariable,
  PathVariable,
  RestController,
  route,
  RouteOptions,
  t,
  type Mapping
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer, statusOf } from '../dispatch/harness.js'
import { buildApp, startupError } from '../support/app.js'

/** Answers with its pattern and its variables. */
function echo(mapping: string | Mapping) {
  const path = typeof mapping === 'string' ? mapping : String(mapping.path)
  return route.get(mapping, [PathVariable(t.map(String))], (variables) =>
    [path, ...[...variables].map((entry) => entry.join('='))].join(' ')
  )
}

/** `expected` has, for each URL, the answer's text or its status. The order of declaration must not matter. */
async function check(
  test: Test,
  mappings: (string | Mapping)[],
  expected: Record<string, string | number>,
  server?: FastifyServerOptions,
  prefix?: string
) {
  for (const order of [mappings, mappings.toReversed()]) {
    const app = await buildApp(test, { prefix, routes: order.map(echo) }, { server })
    for (const [url, outcome] of Object.entries(expected)) {
      const { statusCode, body } = await app.inject(url)
      test.equal(statusCode === 200 ? body : statusCode, outcome, url)
    }
  }
}

tap.test('each kind of pattern matches, and gives decoded variables', (test) =>
  check(
    test,
    [
      '/a/{id}',
      '/b/{name}.{ext}',
      '/c/{*rest}',
      '/d/*/x',
      '/e/v?',
      '/f/**',
      '/g/:id/x',
      '/things:batch',
      '/h/:id(\\d+)',
      '/café/{pet-id}',
      '/i/{n}$',
      '/100%/{x}'
    ],
    {
      '/a/x%20y%2Fz%25': '/a/{id} id=x y/z%',
      '/a/': 404,
      '/a/1/': 404,
      '/b/a.tar.gz': '/b/{name}.{ext} name=a.tar ext=gz',
      '/b/plain': 404,
      '/c': '/c/{*rest} rest=',
      '/c/': '/c/{*rest} rest=/',
      '/c/x/y%20z': '/c/{*rest} rest=/x/y z',
      '/d/any/x': '/d/*/x',
      '/d/a/b/x': 404,
      '/e/v1': '/e/v?',
      '/e/v12': 404,
      '/f': '/f/**',
      '/f/x/y': '/f/**',
      '/fx': 404,
      '/g/7/x': '/g/:id/x id=7',
      '/things:batch': '/things:batch',
      '/things:other': 404,
      '/h/12': '/h/:id(\\d+) id=12',
      '/h/x': 404,
      '/caf%C3%A9/1': '/café/{pet-id} pet-id=1',
      '/i/5$': '/i/{n}$ n=5',
      '/100%25/y': '/100%/{x} x=y'
    }
  )
)

tap.test(
  'a regular expression may have groups of any kind, and later variables keep their place',
  async (test) => {
    const cases = [
      ['(cat|dog)s?', 'cats', 'cow'],
      ['(?<kind>a|b)\\d', 'a1', 'c1'],
      ['\\d{4}', '2024', '202'],
      ['^[a-z]+$', 'abc', 'ab1'],
      ['[()]+', '()', 'x'],
      ['\\d+(\\.\\d+)?', '1.5', '1.'],
      ['[a-z]{2}(-[A-Z]{2})?', 'en', 'en-us'],
      ['[a-z]+(?:-[a-z]+)*', 'a-b-c', 'a--b'],
      ['(\\d{1,3}\\.){3}\\d{1,3}', '1.2.3.4', '1.2.3'],
      ['(.)\\1', 'aa', 'ab'],
      ['\\p{L}+', 'é', '1'],
      ['.+(?<!x)', 'ab', 'ax'],
      ['(?!new).+', 'old', 'new'],
      ['[^/]+\\.png', 'a.png', 'a.jpg'],
      ['a|b', 'b', 'ab']
    ] as const
    for (const [regex, fits, misses] of cases) {
      const path = `/r/{value:${regex}}/{next}`
      await check(test, [path], {
        [`/r/${encodeURIComponent(fits)}/n`]: `${path} value=${fits} next=n`,
        [`/r/${misses}/n`]: 404
      })
    }
    const between = '/{a}-{m:(\\d)+}-{b}-{n:\\d+}-{c}-{o:\\d+}-{d}.txt'
    await check(
      test,
      [between],
      {
        '/a-0-1-b-b-2-c-3-d.txt': `${between} a=a-0 m=1 b=b-b n=2 c=c o=3 d=d`,
        [`/${'1-'.repeat(2000)}`]: 404
      },
      { routerOptions: { maxParamLength: 5000 } }
    )
    await check(test, ['/{a}-a{b}.x'], {
      '/q-a-a.x': '/{a}-a{b}.x a=q b=-a',
      '/q-a.x': 404,
      '/-ab.x': 404
    })
    await check(test, ['/{a:(x|y)}-{b:(.)\\1}'], {
      '/x-zz': '/{a:(x|y)}-{b:(.)\\1} a=x b=zz',
      '/x-zx': 404
    })
  }
)

tap.test('an empty variable falls through to the next pattern', async (test) => {
  await check(test, ['/a/{v}', '/a/**'], {
    '/a/': '/a/**',
    '/a/x': '/a/{v} v=x',
    '/a': '/a/**',
    '/a/x/y': '/a/**'
  })
  await check(test, ['/a/{v}/b', '/{*all}'], {
    '/a//b': '/{*all} all=/a//b',
    '/a/1/b': '/a/{v}/b v=1',
    '/': '/{*all} all=/'
  })
  await check(test, ['/a/{v}', '/{w}/'], { '/a/': '/{w}/ w=a' })
})

tap.test(
  'regular expressions fall through to each other, to a variable and to the rest',
  async (test) => {
    await check(test, ['/a/{id:\\d+}', '/a/{slug:[a-z]+}', '/a/{other}'], {
      '/a/1': '/a/{id:\\d+} id=1',
      '/a/x': '/a/{slug:[a-z]+} slug=x',
      '/a/X1': '/a/{other} other=X1'
    })
    await check(test, ['/a/{x:\\d+}/{y:[a-z]+}', '/a/{x:[a-z]+}/{y:\\d+}', '/a/**'], {
      '/a/1/1': '/a/**',
      '/a/b/1': '/a/{x:[a-z]+}/{y:\\d+} x=b y=1'
    })
    await check(test, ['/a/{word:\\p{L}+}', '/a/{other}'], { '/a/1': '/a/{other} other=1' })
  }
)

tap.test('the most specific pattern wins, wherever the router would stop', async (test) => {
  await check(test, ['/a/**', '/{x}/b'], {
    '/a/b': '/{x}/b x=a',
    '/a/c': '/a/**',
    '/z/b': '/{x}/b x=z'
  })
  await check(test, ['/a/{x}/{y}', '/{p}/b/c'], {
    '/a/b/c': '/{p}/b/c p=a',
    '/a/b/d': '/a/{x}/{y} x=b y=d'
  })
  await check(test, ['/users/{id}', '/{org}/settings', '/{org}/x'], {
    '/users/settings': '/{org}/settings org=users',
    '/users/x': '/users/{id} id=x',
    '/users/': 404
  })
  await check(test, ['/a/**', '/{x}'], { '/a': '/{x} x=a' })
  await check(test, ['/a/**', '/{x}/long/**', '/**'], {
    '/a/long/1': '/{x}/long/** x=a',
    '/a/1': '/a/**',
    '/b': '/**'
  })
  await check(test, ['/f/{name}.{ext}', '/f/{name}.json', '/f/{name}'], {
    '/f/a.json': '/f/{name}.json name=a',
    '/f/a.b': '/f/{name}.{ext} name=a ext=b',
    '/f/a': '/f/{name} name=a'
  })
  await check(test, ['/a/**', '/{x}/{y}'], { [`/a/${'y'.repeat(101)}`]: '/a/**' })
})

tap.test('a request that a condition refuses falls through to a wider pattern', async (test) => {
  const search = { path: '/a/search', params: 'q' }
  await check(test, [search, '/a/{v}'], {
    '/a/search?q=1': '/a/search',
    '/a/search': '/a/{v} v=search'
  })
  await check(test, [search, '/{*all}'], { '/a/search': '/{*all} all=/a/search' })
  await check(test, [search, '/a/{id:\\d+}'], { '/a/search': 400 })
  await check(
    test,
    [search, '/a/{v}'],
    { '/A//search/': '/a/{v} v=search' },
    {
      routerOptions: {
        caseSensitive: false,
        ignoreTrailingSlash: true,
        ignoreDuplicateSlashes: true
      }
    }
  )
})

tap.test('a handler that is reached by falling through gets its matrix variables', async (test) => {
  const app = await buildApp(test, {
    routes: [
      echo('/a/**'),
      route.get(
        '/{x}/b/{y}',
        [PathVariable('y', String), MatrixVariable('m', String)],
        (y, m) => y + m
      )
    ]
  })
  test.equal(await answer(app, '/a/b/c;m=1'), '200 c1')
})

tap.test(
  'a path of / also matches without its slash, unless something else has that path',
  async (test) => {
    @RestController('/owners')
    class Owners {
      @GetMapping('/') list() {
        return 'list'
      }
    }
    const app = await buildApp(test, { controllers: [Owners], routes: [echo('/{page}')] })
    test.same(
      [await answer(app, '/owners'), await answer(app, '/owners/')],
      ['200 list', '200 list']
    )
    await check(test, ['/'], { '/api': '/', '/api/': '/' }, undefined, '/api/')
    await check(test, ['/', ''], { '/api': '', '/api/': '/' }, undefined, 'api')
    const hosted = await buildApp(
      test,
      { controllers: [Owners] },
      { before: (host) => host.get('/owners', () => 'host') }
    )
    test.same(
      [await answer(hosted, '/owners'), await answer(hosted, '/owners/')],
      ['200 host', '200 list']
    )
  }
)

tap.test("variables in the prefix count, and so do those of the host's scope", async (test) => {
  for (const prefix of ['/{tenant}', '/:tenant', '/{tenant:[a-z]+}']) {
    await check(
      test,
      ['/pets/{id}'],
      { '/acme/pets/1': '/pets/{id} tenant=acme id=1' },
      undefined,
      prefix
    )
  }
  const app = Fastify()
  test.teardown(() => app.close())
  await app.register(
    (scope) => scope.register(mvc, { routes: ['/', '/a/{v}', '/a/**', '/n/{n:\\d+}'].map(echo) }),
    { prefix: '/t/:tenant' }
  )
  test.equal(await answer(app, '/t/x'), '200 / tenant=x')
  test.equal(await answer(app, '/t/x/'), '200 / tenant=x')
  test.equal(await answer(app, '/t/x/a/1'), '200 /a/{v} tenant=x v=1')
  test.equal(await answer(app, '/t/x/a/'), '200 /a/** tenant=x')
  test.equal(await answer(app, '/t/x/n/2'), '200 /n/{n:\\d+} tenant=x n=2')
})

tap.test("letter case and slashes follow the host's router", async (test) => {
  const patterns = ['/Pets/{Name}', '/f/{name}.JSON', '/end/', '/r/{*rest}']
  await check(test, patterns, {
    '/pets/Rex': 404,
    '/Pets/Rex/': 404,
    '/f/a.json': 404,
    '/end': 404,
    '//end/': 404
  })
  await check(
    test,
    patterns,
    {
      '/pEts/Rex': '/Pets/{Name} Name=Rex',
      '/F/Ab.json': '/f/{name}.JSON name=Ab',
      '/R/Ab': '/r/{*rest} rest=/Ab'
    },
    { routerOptions: { caseSensitive: false } }
  )
  await check(
    test,
    [...patterns, '/'],
    { '/Pets/Rex/': '/Pets/{Name} Name=Rex', '/end': '/end/', '/end/': '/end/', '/': '/' },
    { routerOptions: { ignoreTrailingSlash: true } }
  )
  await check(
    test,
    patterns,
    { '/Pets//Rex': '/Pets/{Name} Name=Rex' },
    { routerOptions: { ignoreDuplicateSlashes: true } }
  )
  const twins = await startupError(
    test,
    { routes: ['/a', '/A/'].map(echo) },
    { server: { routerOptions: { caseSensitive: false, ignoreTrailingSlash: true } } }
  )
  test.equal(twins.code, 'FST_MVC_AMBIGUOUS_MAPPING')
})

tap.test('a params schema does not change the text of a variable', async (test) => {
  @RestController()
  class Agents {
    @GetMapping('/{code}')
    @RouteOptions({
      schema: { params: { type: 'object', properties: { code: { type: 'integer' } } } }
    })
    show(@PathVariable() code: string) {
      return code
    }
  }
  const app = await buildApp(test, { controllers: [Agents] })
  test.equal(await answer(app, '/007'), '200 007')
  test.equal(await statusOf(app, '/bond'), 400)
})

tap.test('a malformed pattern stops start-up, and says what to write', async (test) => {
  const cases = {
    '/a/:id?': "Write two patterns: ['/a', '/a/{id}']",
    '/a/*': 'Write /a/{name} or /a/**',
    '/a/:x-:y': 'Write /a/{x}-{y}',
    '/a/**/b': 'Put ** only at the end',
    '/{*rest}/b': 'put {*rest} only at the end',
    '/a/{id': 'lacks a closing }',
    '/a/:id(\\d+': 'lacks a closing )',
    '/a/id}': 'stray }',
    '/{id}/{id}': '{id} twice',
    '/{id:(}': 'bad regular expression for {id}',
    '/{id:(a+)+}': 'may backtrack without end',
    '/{id:(?:a[a-z]+)*}': 'may backtrack without end'
  }
  for (const [path, advice] of Object.entries(cases)) {
    test.match(
      await startupError(test, { routes: [echo(path)] }),
      { code: 'FST_MVC_INVALID_PATTERN', message: advice },
      path
    )
  }
})
