import { setImmediate } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import {
  ConversionService,
  createAnnotation,
  Field,
  GetMapping,
  Model,
  OfType,
  RequestHeader,
  RequestMapping,
  RequestParam,
  Res,
  ResponseStatusError,
  RestController,
  route,
  t,
  type ArgumentResolver,
  type MethodParameter,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { form, got, make, probe } from './probe.js'

class Search {
  @Field() q!: string
  @Field(t.integer) page = 1
}

class Isbn {
  constructor(readonly text: string) {}
}

const Tenant = createAnnotation('Tenant')
const Step = createAnnotation<string>('Step')

const takesAll: ArgumentResolver = { supportsParameter: () => true, resolveArgument: () => 'own' }

@RestController()
class Kinds {
  @GetMapping('/') all(
    @RequestParam() named: string,
    model: Model,
    simple: string,
    search: Search
  ) {
    got(named, model instanceof Model || model, simple, search)
  }
}

await tap.test('the catch-alls take bare parameters', async (test) => {
  @RestController()
  class Bare {
    @RequestMapping('/simple') simple(
      q: string,
      size: number,
      day: Date,
      isbn: Isbn,
      @OfType([t.integer]) ids: number[],
      page = 1
    ) {
      got(q, size, day, isbn, ids, page)
    }
    @RequestMapping(['/search', '/search/{q}']) search(
      anyName: Search,
      model: Map<string, unknown>
    ) {
      got(anyName, model.get('search') === anyName)
    }
  }
  const { args, error } = await probe(test, {
    controllers: [Bare],
    converters: [{ to: Isbn, convert: (text: string) => new Isbn(text) }]
  })
  test.strictSame(
    await args('/simple'),
    [undefined, undefined, undefined, undefined, undefined, 1],
    'a simple type is optional'
  )
  test.strictSame(await args(form('/simple?q=a&size=2', 'day=2024-01-15&isbn=3&ids=4,5&page=6')), [
    'a',
    2,
    new Date('2024-01-15'),
    new Isbn('3'),
    [4, 5],
    6
  ])
  test.equal((await error('/simple?size=x')).statusCode, 400)
  test.strictSame(
    await args('/search?q=a&admin=1'),
    [make(Search, { q: 'a' }), true],
    'a class with fields is a model attribute'
  )
  test.strictSame(await args('/search/a?page=2'), [make(Search, { q: 'a', page: 2 }), true])
})

await tap.test(
  "the application's resolvers come after the built-ins and before the catch-alls, in their order",
  async (test) => {
    const { args } = await probe(test, {
      controllers: [Kinds],
      resolvers: [takesAll, { ...takesAll, resolveArgument: () => 'second' }]
    })
    test.strictSame(await args('/?named=a&simple=b&q=c'), ['a', true, 'own', 'own'])
  }
)

await tap.test('a function edits the whole list', async (test) => {
  const first = await probe(test, {
    controllers: [Kinds],
    resolvers: (defaults) => [takesAll, ...defaults]
  })
  test.strictSame(await first.args('/'), ['own', 'own', 'own', 'own'])
  const withoutCatchAlls = await probe(test, {
    controllers: [Kinds],
    resolvers: (defaults) => [...defaults.slice(0, -2), takesAll]
  })
  test.strictSame(await withoutCatchAlls.args('/?named=a'), ['a', true, 'own', 'own'])

  const shouting = (inner: ArgumentResolver<unknown>): ArgumentResolver<unknown> => ({
    ...inner,
    resolveArgument(plan, context) {
      const value = inner.resolveArgument(plan, context)
      return typeof value === 'string' ? value.toUpperCase() : value
    }
  })
  const wrapped = await probe(test, {
    controllers: [Kinds],
    resolvers: (defaults) => defaults.map(shouting)
  })
  test.strictSame(
    await wrapped.args('/?named=a&simple=b&q=c'),
    ['A', true, 'B', make(Search, { q: 'c' })],
    'the built-ins have the public interface'
  )
})

await tap.test(
  'a resolver is chosen and prepared once, however many routes and requests there are',
  async (test) => {
    class TenantResolver implements ArgumentResolver<{
      type: ValueType
      conversion: ConversionService
    }> {
      readonly calls: string[] = []

      supportsParameter(parameter: MethodParameter) {
        this.calls.push('supports')
        return parameter.hasAnnotation(Tenant)
      }

      prepare({ type }: MethodParameter, conversion: ConversionService) {
        this.calls.push('prepare')
        return { type: type as ValueType, conversion }
      }

      resolveArgument(
        { type, conversion }: { type: ValueType; conversion: ConversionService },
        context: Parameters<ArgumentResolver['resolveArgument']>[1]
      ) {
        this.calls.push('resolve')
        return conversion.convert(context.parameter('t'), type)
      }
    }
    @RestController()
    class Tenants {
      @RequestMapping(['/a', '/b']) one(@Tenant() tenant: number) {
        got(tenant)
      }
    }
    const resolver = new TenantResolver()
    const { args, error } = await probe(test, { controllers: [Tenants], resolvers: [resolver] })
    test.strictSame(resolver.calls, ['supports', 'prepare'])
    test.strictSame([await args('/a?t=1'), await args(form('/b', 't=2'))], [[1], [2]])
    test.strictSame(resolver.calls, ['supports', 'prepare', 'resolve', 'resolve'])
    test.match(await error('/a?t=x'), {
      statusCode: 400,
      message: 'value: expected a number, got "x"'
    })
  }
)

await tap.test(
  'async resolvers run one after another, and a failure stops the rest',
  async (test) => {
    const log: string[] = []
    const steps: ArgumentResolver = {
      supportsParameter: (parameter) => parameter.hasAnnotation(Step),
      resolveArgument(parameter, context) {
        const step = parameter.annotation(Step) as string
        log.push(`start ${step}`)
        if (context.parameter('fail') === step) {
          return Promise.reject(new ResponseStatusError(403, step))
        }
        if (step === 'sync') return null
        if (step === 'thenable') {
          return { then: (resolve: (value: string) => void) => resolve(step) }
        }
        return step === 'reply'
          ? context.reply
          : setImmediate().then(() => log.push(`end ${step}`) && step)
      }
    }
    const { args, error } = await probe(test, {
      resolvers: [steps],
      routes: [
        route.get(
          '/',
          [
            Step('a'),
            Step('sync'),
            RequestHeader('host', String),
            Step('thenable'),
            Res(),
            Step('reply'),
            Step('b')
          ],
          (a, sync, host, thenable, reply: FastifyReply, same, b) =>
            got(a, sync, host, thenable, reply === same, b)
        )
      ]
    })
    test.strictSame(await args('/'), ['a', null, 'localhost:80', 'thenable', true, 'b'])
    test.strictSame(log.splice(0), [
      'start a',
      'end a',
      'start sync',
      'start thenable',
      'start reply',
      'start b',
      'end b'
    ])
    test.match(await error('/?fail=a'), { statusCode: 403, message: 'a' })
    test.strictSame(log, ['start a'])
  }
)

await tap.test(
  'a resolver that answers the request keeps the handler from running',
  async (test) => {
    let calls = 0
    const { app } = await probe(test, {
      resolvers: [
        {
          supportsParameter: (parameter) => parameter.hasAnnotation(Tenant),
          resolveArgument: (_, { reply }) => void reply.redirect('/login')
        }
      ],
      routes: [route.get('/', [Tenant()], () => ++calls)]
    })
    test.strictSame([(await app.inject('/')).statusCode, calls], [302, 0])
  }
)

await tap.test('a resolver sees the parameter, its method and their annotations', async (test) => {
  const Roles = createAnnotation<string[]>('Roles')
  const Namesake = createAnnotation('Tenant')
  @RestController()
  @Roles(['user'])
  class Seen {
    @GetMapping('/own') @Roles(['admin']) @Tenant() own(
      @RequestParam() first: string,
      @Tenant() @Step('x') search: Search
    ) {
      got(search)
    }
    @GetMapping('/class') ofClass(@Tenant() erased: { id: string }) {
      got(erased)
    }
  }
  const controller = new Seen()
  const { args } = await probe(test, {
    controllers: [controller],
    resolvers: [
      {
        supportsParameter: (parameter) => parameter.hasAnnotation(Tenant),
        resolveArgument: (parameter) => parameter
      }
    ]
  })
  const [own] = (await args('/own?first=a&q=b')) as [MethodParameter]
  test.strictSame(
    [own.index, own.name, own.type === Search, own.annotation(Step), own.hasAnnotation(Namesake)],
    [1, 'search', true, 'x', false]
  )
  test.strictSame(
    [own.handler.name, own.handler.controller === controller, own.handler.parameters[1] === own],
    ['own', true, true]
  )
  test.strictSame(
    [own.handler.annotation(Roles), own.handler.hasAnnotation(Tenant)],
    [['admin'], true]
  )
  const [ofClass] = (await args('/class')) as [MethodParameter]
  test.strictSame(
    [ofClass.type, ofClass.handler.annotation(Roles), ofClass.handler.hasAnnotation(Tenant)],
    [undefined, ['user'], false]
  )
})
