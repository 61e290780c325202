import { UseFilters, UseGuards, UseInterceptors, UsePipes } from '@nestjs/common'
import {
  GetMapping,
  RestController,
  route,
  type HandlerInterceptor,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'
import { statusOf } from './harness.js'

const routes = ['/admin/users', '/pets/{id}', '/files/**'].map((path) =>
  route.get(path, [], () => 'ok')
)
const yes = () => true
const no = () => false

const warningsOf = (test: Test, options: object) =>
  warningsDuring(() => buildApp(test, { routes, ...options }))

tap.test('each include that can match no handler is flagged, with its mend', async (test) => {
  const cases: [HandlerInterceptor, string][] = [
    [{ include: '/api/admin/**' }, "Patterns are below the prefix /api, so write '/admin/**'"],
    [{ include: '/api/**' }, "Patterns are below the prefix /api, so write '/**'"],
    [{ include: '/admin' }, "For the paths below it, write '/admin/**'"],
    [{ include: ['/pets/**', '/Admin/**'] }, 'Correct the pattern, or remove it'],
    [{ include: '/pets/1/visits' }, 'Correct the pattern, or remove it'],
    [
      { include: '/admin/**', exclude: '/admin/users' },
      '`exclude` leaves out all that it matches. Narrow `exclude`'
    ]
  ]
  for (const [patterns, mend] of cases) {
    const pattern = [patterns.include].flat().at(-1)
    const options = { prefix: '/api', interceptors: [{ ...patterns, preHandle: yes }] }
    const message = `interceptor 1, include '${pattern}': it can match no handler. ${mend}`
    test.strictSame(await warningsOf(test, options), [`FST_MVC_UNMATCHED_INCLUDE ${message}`])
    const error = await startupError(test, { routes, ...options, strict: true })
    test.strictSame([error.code, error.message], ['FST_MVC_UNMATCHED_INCLUDE', message])
  }
  const include = ['/**', '/admin/users/', 'admin/{any}', '/pets/7', '/files', '/files/a/*.png']
  const interceptors = [{ include, exclude: '/nowhere', preHandle: yes }]
  test.strictSame(await warningsOf(test, { prefix: '/api', interceptors }), [])
})

class Tag {}

const WORKING = {
  interceptors: { postHandle() {} },
  resolvers: { supportsParameter: no, resolveArgument: no },
  converters: { to: Tag, convert: () => new Tag() },
  messageConverters: { mediaTypes: ['text/csv'], write: String },
  returnValueHandlers: { supportsReturnValue: no, handleReturnValue() {} },
  viewResolvers: { resolveViewName() {} }
} satisfies { [Option in keyof MvcOptions]: object }

type Kind = keyof typeof WORKING

tap.test('a near miss of a real member is flagged, own or inherited', async (test) => {
  const cases: [Kind, name: string, value: unknown, meant: string][] = [
    ['interceptors', 'preHandler', no, 'preHandle'],
    ['interceptors', 'prehandle', no, 'preHandle'],
    ['interceptors', 'pre_handle', no, 'preHandle'],
    ['interceptors', 'perHandle', no, 'preHandle'],
    ['interceptors', 'canActivate', no, 'preHandle'],
    ['interceptors', 'postHandler', no, 'postHandle'],
    ['interceptors', 'afterComplete', no, 'afterCompletion'],
    ['interceptors', 'includes', '/admin/**', 'include'],
    ['interceptors', 'exlude', ['/admin/**'], 'exclude'],
    ['interceptors', 'excludePathPatterns', ['/admin/**'], 'exclude'],
    ['resolvers', 'prepair', no, 'prepare'],
    ['resolvers', 'prepares', no, 'prepare'],
    ['resolvers', 'resolveArguments', no, 'resolveArgument'],
    ['converters', 'form', Number, 'from'],
    ['messageConverters', 'reader', no, 'read'],
    ['messageConverters', 'raed', no, 'read'],
    ['returnValueHandlers', 'handleReturnValues', no, 'handleReturnValue'],
    ['viewResolvers', 'resolveViewname', no, 'resolveViewName']
  ]
  for (const [kind, name, value, meant] of cases) {
    const own = { ...WORKING[kind], [name]: value }
    const inherited = Object.assign(Object.create({ [name]: value }), WORKING[kind])
    const flagged = new RegExp(
      `^FST_MVC_MISSPELT_MEMBER [a-z ]+ 1, member ${name}: .* Write ${meant},[^\n]*$`
    )
    for (const extension of [own, inherited]) {
      test.match((await warningsOf(test, { [kind]: [extension] })).join('\n'), flagged, name)
    }
  }
})

tap.test(
  'a misspelt override stops a strict start-up, whatever its code mentions',
  async (test) => {
    class Base {
      preHandle() {
        // Not this.preHandler()
        return 'this.preHandler'.includes('this')
      }
    }
    class Admins extends Base {
      constructor() {
        super()
        this.preHandler = this.preHandler.bind(this)
      }
      preHandler() {
        return false
      }
    }
    const error = await startupError(test, { routes, interceptors: [new Admins()], strict: true })
    test.strictSame(
      [error.code, error.message],
      [
        'FST_MVC_MISSPELT_MEMBER',
        'interceptor 1 (Admins), member preHandler: the plugin never reads it. Write preHandle, or give it a name that is less alike'
      ]
    )
  }
)

tap.test("a function's resolvers are checked too", async (test) => {
  const resolvers = (defaults: object[]) => [...defaults, { ...WORKING.resolvers, prepar: no }]
  test.match(await warningsOf(test, { resolvers }), [/resolver 1, member prepar: /])
})

tap.test('helpers are not flagged', async (test) => {
  class Guard {
    excluded = ['ann']
    included = new Set<string>()
    excludes = ['bob']
    handled = 0
    preHandle() {
      const { excludes } = this
      return this.#knows('cy') && excludes.length > 0 && this.preHandler()
    }
    #knows(name: string) {
      return this.excluded.includes(name)
    }
    preHandler() {
      return true
    }
    includes() {}
    handle() {}
    preload() {}
    _preHandle() {}
    get user(): never {
      throw new Error('a getter was called')
    }
  }
  const warnings = await warningsOf(test, {
    interceptors: [new Guard()],
    resolvers: [
      { ...WORKING.resolvers, prepared: new Map(), compare: no, resolve: no, supports: no }
    ],
    converters: [{ ...WORKING.converters, converter: no, form: 'NFC', format: no, do: no, t: {} }],
    messageConverters: [
      { ...WORKING.messageConverters, writer: no, ready: no, head: no, load: no }
    ],
    viewResolvers: [{ ...WORKING.viewResolvers, resolveView: no, resolveFileName: no }]
  })
  test.strictSame(warnings, [])
})

tap.test(
  'a class path or prefix that ends in a star is flagged once, and still serves',
  async (test) => {
    @RestController('/shop/*')
    class Shop {
      @GetMapping('cart') cart() {}
      @GetMapping('/till') till() {}
    }
    const warnings = await warningsDuring(async () => {
      test.equal(await statusOf(await buildApp(test, { controllers: [Shop] }), '/shop/a/cart'), 200)
    })
    test.strictSame(warnings, [
      'FST_MVC_DOUBTFUL_PATH Shop, path "/shop/*": the * takes one segment, so a method\'s path "x" answers /shop/anything/x and not /shop/x. Write "/shop", or "/shop/{name}" to keep the segment'
    ])
    test.match(await startupError(test, { routes, prefix: '/api/*', strict: true }), {
      code: 'FST_MVC_DOUBTFUL_PATH',
      message: /^the prefix "\/api\/\*": /
    })
  }
)

tap.test("NestJS's decorators around a handler are flagged, inherited ones too", async (test) => {
  @UseGuards({ canActivate: no })
  class Guarded {}
  @RestController()
  class Moved extends Guarded {
    @GetMapping('/a') @UsePipes({ transform: no }) @UseFilters({ catch: no }) a() {}
    @GetMapping('/b') @UseInterceptors({ intercept: (_context, next) => next.handle() }) b() {}
  }
  const warnings = await warningsOf(test, { controllers: [Moved] })
  test.strictSame(
    warnings.map((warning) => warning.split(':')[0]),
    [
      'Moved, @UseGuards',
      'Moved.a, @UsePipes',
      'Moved.a, @UseFilters',
      'Moved.b, @UseInterceptors'
    ].map((place) => `FST_MVC_IGNORED_RULE ${place}`)
  )
  test.match(await startupError(test, { controllers: [Moved], strict: true }), {
    message:
      'Moved, @UseGuards: only NestJS applies it, so it has no effect here. Replace it with an interceptor'
  })
})
