// Generates types and JSON values, and asks both the compiler and a running app which values fit.
import fc from 'fast-check'
import tap from 'tap'
import ts from 'typescript'
import { buildApp } from '../support/app.js'
import { Fixture } from './fixture.js'

tap.setTimeout(180_000)

const SEED = Number(process.env.SEED ?? 20_240_229)
const TYPES = 120
const VALUES_FOR_EACH = 16

interface Generated {
  text: string
  /** Mostly values that fit, with a stray one at any depth. */
  values: fc.Arbitrary<unknown>
}

// Text such as "1" or "true" is left out: the plugin converts it on purpose, as it does in a form.
const scalars = fc.constantFrom<unknown>('a', 'b', 'other', 7, 8, 2.5, true, false, null)
const strays = fc.oneof(
  scalars,
  fc.constantFrom<unknown>([], ['a'], [7, null], { p: 'a' }, { q: 7, r: null })
)

const generated = (text: string, fitting: fc.Arbitrary<unknown>): Generated => ({
  text,
  values: fc.oneof({ arbitrary: fitting, weight: 6 }, { arbitrary: strays, weight: 1 })
})

const literal = (value: unknown) => generated(JSON.stringify(value), fc.constant(value))

const leaves = fc.constantFrom(
  generated('string', fc.constantFrom('a', 'other')),
  generated('number', fc.constantFrom(7, 2.5)),
  generated('boolean', fc.boolean()),
  ...['a', 'b', 7, true].map(literal)
)

interface Property {
  type: Generated
  isOptional: boolean
}

/** It always has the required `name`, since an array or a string would fit a type without one. */
function objectOf(
  name: string,
  properties: Record<string, Property>,
  wrap = (text: string) => text
): Generated {
  const entries = Object.entries(properties)
  const members = entries.map(
    ([key, one]) => `${key}${one.isOptional && key !== name ? '?' : ''}: ${one.type.text}`
  )
  const model = Object.fromEntries(entries.map(([key, { type }]) => [key, type.values]))
  const complete = fc.record<Record<string, unknown>>(
    { ...model, extra: scalars },
    { requiredKeys: entries.map(([key]) => key) }
  )
  const partial = fc.record(model, { requiredKeys: [] })
  return generated(wrap(`{ ${members.join('; ')} }`), fc.oneof(complete, complete, partial))
}

const unionOf = (members: Generated[]) =>
  generated(
    `(${members.map(({ text }) => text).join(' | ')})`,
    fc.oneof(...members.map(({ values }) => values))
  )

const { type: types } = fc.letrec<{ type: Generated }>((tie) => {
  const type = tie('type')
  const property = fc.record({ type, isOptional: fc.boolean() })
  const properties = fc.record(
    { p: property, q: property, r: property },
    { requiredKeys: ['p', 'q'] }
  )
  const tagged = (tag: string, others: Record<string, Property>) =>
    objectOf('kind', { kind: { type: literal(tag), isOptional: false }, ...others })
  const wrappers = fc.constantFrom<(text: string) => string>(
    (text) => text,
    (text) => `Required<${text}>`,
    (text) => `Omit<${text}, 'q'>`,
    (text) => `Pick<${text}, 'p'>`,
    (text) => `(Pick<${text}, 'p'> & Partial<${text}>)`
  )
  return {
    type: fc.oneof(
      { maxDepth: 3, depthSize: 'large' },
      leaves,
      type.map((item) => generated(`${item.text}[]`, fc.array(item.values, { maxLength: 2 }))),
      type.map((one) => unionOf([one, literal(null)])),
      fc.array(type, { minLength: 2, maxLength: 3 }).map(unionOf),
      fc.tuple(type, type, fc.constantFrom('B', 'B?', '...B[]')).map(([first, second, form]) => {
        const items = fc.tuple(first.values, fc.array(second.values, { maxLength: 2 }))
        return generated(
          `[${first.text}, ${form.replace('B', () => second.text)}]`,
          items.map(([head, rest]) => [head, ...rest])
        )
      }),
      type.map(({ text, values }) =>
        generated(
          `Record<string, ${text}>`,
          fc.dictionary(fc.constantFrom('p', 'x'), values, { maxKeys: 2 })
        )
      ),
      type.map(({ text, values }) => generated(`Box<${text}>`, fc.record({ content: values }))),
      fc.tuple(properties, wrappers).map(([members, wrap]) => objectOf('p', members, wrap)),
      fc
        .tuple(properties, properties)
        .map(([one, other]) => unionOf([tagged('a', one), tagged('b', other)]))
    )
  }
})

const cases = fc.sample(types, { seed: SEED, numRuns: TYPES }).map(({ text, values }, index) => {
  const samples = fc.sample(values, { seed: SEED + index, numRuns: VALUES_FOR_EACH })
  return { text, values: [...new Set(samples.map((value) => JSON.stringify(value)))] }
})

const DECLARATIONS = [
  'interface Box<T> { content: T }',
  ...cases.map(({ text }, index) => `type T${index} = ${text}`)
].join('\n')

/** As a type of its own, a JSON value is spared the check for excess properties. */
function compilerVerdicts(): boolean[][] {
  const verdicts = cases.map(
    ({ values }, index) =>
      `[${values.map((value) => `[${value}] extends [T${index}] ? 1 : 0`).join(', ')}]`
  )
  const text = `${DECLARATIONS}\ntype Verdicts = [${verdicts.join(',\n')}]`
  const options = { strict: true, lib: ['lib.es5.d.ts'], types: [] }
  const host = ts.createCompilerHost(options)
  const file = ts.createSourceFile('verdicts.ts', text, ts.ScriptTarget.ES2022)
  const getSourceFile: typeof host.getSourceFile = (name, ...rest) =>
    name === file.fileName ? file : host.getSourceFile(name, ...rest)
  const checker = ts
    .createProgram([file.fileName], options, { ...host, getSourceFile })
    .getTypeChecker()
  const itemsOf = (type: ts.Type) => checker.getTypeArguments(type as ts.TypeReference)
  return itemsOf(checker.getTypeAtLocation(file.statements.at(-1)!)).map((row) =>
    itemsOf(row).map((verdict) => (verdict as ts.NumberLiteralType).value === 1)
  )
}

tap.test(
  `the plugin takes just the JSON values that fit the type (SEED=${SEED})`,
  { timeout: 170_000 },
  async (test) => {
    const methods = cases.map(
      (_, index) =>
        `@PostMapping('/${index}') m${index}(@RequestBody() body: { value: T${index} }) {}`
    )
    const source = `${DECLARATIONS}\n@RestController() export class Generated {\n${methods.join('\n')}\n}`
    const loaded = await (await new Fixture(test, source).generate()).load()
    const app = await buildApp(test, { types: loaded.types, controllers: [loaded.Generated] })
    const verdicts = compilerVerdicts()

    const disagreements: string[] = []
    for (const [index, { text, values }] of cases.entries()) {
      for (const [position, value] of values.entries()) {
        const { statusCode } = await app.inject({
          method: 'POST',
          url: `/${index}`,
          payload: { value: JSON.parse(value) }
        })
        const expected = verdicts[index]?.[position] ? 200 : 400
        if (statusCode !== expected) disagreements.push(`${statusCode} for ${value} as ${text}`)
      }
    }
    test.strictSame(disagreements.sort((one, other) => one.length - other.length).slice(0, 10), [])
    const all = verdicts.flat()
    const share = all.filter(Boolean).length / all.length
    test.ok(share > 0.2 && share < 0.8, `${Math.round(share * 100)}% of ${all.length} values fit`)
  }
)
