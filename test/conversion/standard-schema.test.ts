import swagger from '@fastify/swagger'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { Field, RequestParam, route, t, type ValueType } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { binderFor, plain } from '../binding/binder.js'
import { buildApp } from '../support/app.js'

interface Library {
  search: StandardSchemaV1
  count: StandardSchemaV1
  page: StandardSchemaV1
  ids: StandardSchemaV1
  length: StandardSchemaV1
}

const valibot = {
  search: v.object({
    q: v.string(),
    page: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1)), 1),
    exact: v.optional(v.boolean()),
    ids: v.optional(v.array(v.number())),
    pets: v.optional(v.array(v.object({ age: v.number() }))),
    limit: v.optional(v.union([v.number(), v.literal('all')])),
    max: v.nullish(v.number()),
    level: v.optional(v.picklist([1, 2])),
    counts: v.optional(v.record(v.string(), v.number())),
    pair: v.optional(v.tuple([v.string(), v.number()])),
    day: v.optional(v.date())
  }),
  count: v.pipe(v.number(), v.minValue(1)),
  page: v.optional(v.number(), 1),
  ids: v.array(v.number()),
  length: v.pipe(
    v.string(),
    v.transform((text) => text.length)
  )
}

const libraries: Record<string, Library> = {
  zod: {
    search: z.object({
      q: z.string(),
      page: z.int().min(1).default(1),
      exact: z.boolean().optional(),
      ids: z.array(z.number()).optional(),
      pets: z.array(z.object({ age: z.number() })).optional(),
      limit: z.union([z.number(), z.literal('all')]).optional(),
      max: z.number().nullish(),
      level: z.literal([1, 2]).optional(),
      counts: z.record(z.string(), z.number()).optional(),
      pair: z.tuple([z.string(), z.number()]).optional(),
      day: z.date().optional()
    }),
    count: z.number().min(1),
    page: z.number().default(1),
    ids: z.array(z.number()),
    length: z.string().transform((text) => text.length)
  },
  valibot,
  'valibot with JSON Schema': Object.fromEntries(
    Object.entries(valibot).map(([name, schema]) => [name, toStandardJsonSchema(schema)])
  ) as unknown as Library,
  arktype: {
    search: type({
      q: 'string',
      page: 'number.integer >= 1 = 1',
      'exact?': 'boolean',
      'ids?': 'number[]',
      'pets?': type({ age: 'number' }).array(),
      'limit?': 'number | "all"',
      'max?': 'number | null',
      'level?': '1 | 2',
      'counts?': 'Record<string, number>',
      'pair?': ['string', 'number'],
      'day?': 'Date'
    }),
    count: type('number >= 1'),
    page: type('number | undefined').pipe((page) => page ?? 1),
    ids: type('number[]'),
    length: type('string').pipe((text) => text.length)
  }
}

const fieldsOf = ({ errors }: { errors: string[] }) =>
  errors.map((error) => error.split(':')[0]).sort()

async function asker(test: Test, schema: ValueType) {
  const app = await buildApp(test, {
    routes: [route.get('/', [RequestParam('n', schema)], (value) => ({ value: value as unknown }))]
  })
  return async (query: string) =>
    (await app.inject(`/?${query}`)).json<{ value?: unknown; code?: string; message?: string }>()
}

for (const [name, { search, count, page, ids, length }] of Object.entries(libraries)) {
  tap.test(`${name}: a form is converted property by property`, async (test) => {
    const bind = await binderFor(test, search)
    const good = await bind.form(
      'q=007&q=again&exact=false&ids=1&pets[0].age=3&limit=5&max=&level=2&counts[a]=4&pair=1&pair=2&page='
    )
    test.strictSame(
      [good.errors, good.own],
      [
        [],
        {
          q: '007',
          page: 1,
          exact: false,
          ids: [1],
          pets: [{ age: 3 }],
          limit: 5,
          max: null,
          level: 2,
          counts: { a: 4 },
          pair: ['1', 2]
        }
      ]
    )
    test.strictSame(
      (await bind.form('q=&limit=all&ids=1,2&_exact=on&_pets=on&_max=on&_level=on')).own,
      { q: '', page: 1, limit: 'all', ids: [1, 2], exact: false, pets: [], max: null }
    )
    const bad = await bind.form('page=0&ids=1,x&pets[0].age=old&day=2024-01-15')
    test.strictSame(fieldsOf(bad), ['day', 'ids[1]', 'page', 'pets[0].age', 'q'])
    test.strictSame(
      [
        bad.result.getFieldError('q')?.code,
        bad.result.getFieldError('pets.0.age')?.rejectedValue,
        bad.result.getFieldValue('day')
      ],
      ['required', 'old', '2024-01-15']
    )
  })

  tap.test(`${name}: a JSON body is the schema's to judge`, async (test) => {
    const bind = await binderFor(test, search)
    test.strictSame((await bind.json({ q: 'a', ids: [1] })).own, { q: 'a', page: 1, ids: [1] })
    test.strictSame(fieldsOf(await bind.json({ q: 1, pets: [{ age: true }] })), [
      'pets[0].age',
      'q'
    ])
    test.match((await bind.post('json', '{"q":1}')).json(), {
      statusCode: 400,
      code: 'FST_MVC_BIND',
      message: /^body field "q": /
    })
  })

  tap.test(`${name}: single values`, async (test) => {
    const askCount = await asker(test, count)
    test.strictSame(await askCount('n=5&n=6'), { value: 5 })
    test.match(await askCount('n=0'), {
      code: 'FST_MVC_TYPE_MISMATCH',
      message: /^query parameter "n": /
    })
    test.match(await askCount(''), { code: 'FST_MVC_MISSING_VALUE' })
    const askPage = await asker(test, page)
    test.strictSame(
      [await askPage(''), await askPage('n='), await askPage('n=3')],
      [{ value: 1 }, { value: 1 }, { value: 3 }]
    )
    const askIds = await asker(test, ids)
    test.strictSame(
      [await askIds('n=1'), await askIds('n=1,2'), await askIds('n=1&n=2')],
      [{ value: [1] }, { value: [1, 2] }, { value: [1, 2] }]
    )
    test.strictSame(await (await asker(test, length))('n=007'), { value: 3 })
    test.strictSame(await (await asker(test, [count]))('n=1,2'), { value: [1, 2] })
  })

  tap.test(`${name}: fields of a class`, async (test) => {
    class Holder {
      @Field(count) count!: number
      @Field(page) page!: number
      @Field(count) initial = 9
      @Field({ type: count, required: false }) optional?: number
      @Field({ type: search, required: false }) search?: object
      @Field(t.map(count)) counts = new Map<string, number>()
    }
    const bind = await binderFor(test, Holder)
    const expected = {
      count: 2,
      page: 1,
      initial: 9,
      search: { q: 'a', page: 1 },
      counts: new Map([['a', 1]])
    }
    test.strictSame(
      plain((await bind.form('count=2&initial=&optional=&search.q=a&counts[a]=1')).target),
      expected
    )
    test.strictSame(
      plain((await bind.json({ count: 2, search: { q: 'a' }, counts: { a: 1 } })).target),
      expected
    )
    test.strictSame(fieldsOf(await bind.form('initial=0&search.page=1&counts[a]=0')), [
      'count',
      'counts[a]',
      'initial',
      'search.q'
    ])
  })
}

tap.test('recursive schemas and unions of objects convert at every level', async (test) => {
  const zodTree: z.ZodType = z.object({
    n: z.number(),
    get next() {
      return zodTree.optional()
    }
  })
  const valibotTree: v.GenericSchema = v.object({
    n: v.number(),
    next: v.optional(v.lazy(() => valibotTree))
  })
  for (const schema of [zodTree, valibotTree]) {
    test.strictSame(
      (await (await binderFor(test, schema)).form('n=1&next.n=2&next.next.n=3')).own,
      { n: 1, next: { n: 2, next: { n: 3 } } }
    )
  }
  const shapes = [
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('dot') }),
      z.object({ kind: z.literal('circle'), radius: z.number() })
    ]),
    v.variant('kind', [
      v.object({ kind: v.literal('dot') }),
      v.object({ kind: v.literal('circle'), radius: v.number() })
    ]),
    v.intersect([v.object({ kind: v.string() }), v.object({ radius: v.number() })])
  ]
  for (const schema of shapes) {
    test.strictSame((await (await binderFor(test, schema)).form('kind=circle&radius=2')).own, {
      kind: 'circle',
      radius: 2
    })
  }
})

tap.test('what JSON Schema cannot describe gets the text', async (test) => {
  const schema = z.object({
    day: z.coerce.date(),
    big: z.coerce.bigint(),
    flag: z.coerce.boolean(),
    any: z.unknown(),
    n: z.number()
  })
  test.strictSame(
    (await (await binderFor(test, schema)).form('day=2024-01-15&big=12&flag=false&any.a[0]=1&n=1'))
      .own,
    { day: new Date('2024-01-15'), big: 12n, flag: false, any: { a: ['1'] }, n: 1 }
  )
})

tap.test(
  'plain valibot is documented with its defaults and the checks on its input',
  async (test) => {
    const schemas = {
      page: v.optional(v.pipe(v.number(), v.minValue(1), v.maxValue(9)), 1),
      code: v.pipe(v.string(), v.regex(/^a/), v.regex(/b/i), v.email(), v.trim(), v.minLength(3)),
      tags: v.pipe(v.array(v.string()), v.maxLength(2))
    }
    const routes = [
      route.get(
        '/',
        Object.entries(schemas).map(([name, schema]) => RequestParam(name, schema)),
        () => 'ok'
      )
    ]
    const app = await buildApp(
      test,
      { routes },
      { before: (host) => host.register(swagger, { openapi: {} }) }
    )
    const { parameters } = app.swagger().paths?.['/']?.get as { parameters: { schema: unknown }[] }
    test.strictSame(
      parameters.map(({ schema }) => schema),
      [
        { type: 'number', minimum: 1, maximum: 9, default: 1 },
        { type: 'string', pattern: '^a', format: 'email' },
        { type: 'array', items: { type: 'string' }, maxItems: 2 }
      ]
    )
  }
)

tap.test('async schemas, and issues about the whole object', async (test) => {
  const schemas = [
    z
      .object({ from: z.number(), to: z.number() })
      .refine(({ from, to }) => Promise.resolve(from < to), 'from comes first'),
    v.pipeAsync(
      v.object({ from: v.number(), to: v.number() }),
      v.checkAsync(({ from, to }) => Promise.resolve(from < to), 'from comes first')
    )
  ]
  for (const schema of schemas) {
    const bind = await binderFor(test, schema)
    test.strictSame((await bind.form('from=1&to=2')).own, { from: 1, to: 2 })
    test.match((await bind.json({ from: 2, to: 1 })).result.globalErrors, [
      { message: 'from comes first' }
    ])
  }
})

tap.test(
  "a schema with no JSON Schema, or one that fails, gets the text; a throw is the server's",
  async (test) => {
    const validate = (value: unknown) => ({ value: JSON.parse(value as string) as unknown })
    const fail = () => {
      throw new Error('not supported')
    }
    for (const more of [{}, { jsonSchema: { input: fail, output: fail } }]) {
      const ask = await asker(test, {
        '~standard': { version: 1, vendor: 'own', validate, ...more }
      })
      test.strictSame(await ask('n=[1]'), { value: [1] })
      test.match(await ask('n=['), { code: 'FST_MVC_CONVERSION_FAILED' })
    }
  }
)

tap.test("a binder's patterns hold for a schema too", async (test) => {
  const schema = z.looseObject({
    name: z.string(),
    roles: z.array(z.object({ id: z.number().optional() }))
  })
  const bind = await binderFor(test, schema, {
    init: (binder) => binder.setDisallowedFields('admin', 'roles.id')
  })
  test.strictSame((await bind.json({ name: 'a', admin: true, roles: [{ id: 1 }] })).own, {
    name: 'a',
    roles: [{}]
  })
  test.strictSame((await bind.form('name=a&admin=on&roles[0].id=1&_roles=1&__proto__.x=1')).own, {
    name: 'a',
    roles: []
  })
})
