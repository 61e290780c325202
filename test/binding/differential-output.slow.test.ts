import { isDeepStrictEqual } from 'node:util'
import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer'
import fc from 'fast-check'
import { route } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'

// Generated classes and values are written by the plugin and by instanceToPlain. The generators stay clear of the
// deliberate differences: no toJSON, bigint, Map or function values, and no name on an @Expose that is for input only.

type Instance = Record<string, unknown>
interface Generated {
  type: new () => Instance
  instances: fc.Arbitrary<Instance>
}
interface Values {
  type: (new (...args: never[]) => unknown) | undefined
  values: fc.Arbitrary<unknown>
}

const direction = fc.record(
  { toClassOnly: fc.boolean(), toPlainOnly: fc.boolean() },
  { requiredKeys: [] }
)
const seldom = <T>(arbitrary: fc.Arbitrary<T>) =>
  fc.oneof(fc.constant(undefined), fc.constant(undefined), fc.constant(undefined), arbitrary)

const marks = fc.record({
  exclude: seldom(direction),
  expose: fc.option(fc.tuple(direction, fc.boolean(), seldom(fc.constant<string[]>(['admin']))), {
    nil: undefined,
    freq: 2
  }),
  transforms: fc.array(fc.tuple(direction, fc.boolean(), fc.nat(9)), { maxLength: 2 }),
  isTyped: fc.boolean(),
  isInherited: fc.boolean(),
  member: fc.constantFrom('field', 'field', 'field', 'getter', 'method')
})

const simpleValues = fc.constantFrom<Values>(
  {
    type: undefined,
    values: fc
      .jsonValue({ maxDepth: 1, noUnicodeString: true })
      .filter((value) => !/__proto__|constructor|toJSON|"then"/.test(JSON.stringify(value)))
  },
  { type: String, values: fc.constantFrom('a', 1, null) },
  { type: Number, values: fc.constantFrom('2', 1, undefined) },
  { type: Date, values: fc.constantFrom(new Date(0), '2024-01-15') }
)

function nestedValues({ type, instances }: Generated): fc.Arbitrary<Values> {
  return fc.constantFrom<Values>(
    { type, values: instances },
    { type, values: instances.map((instance) => ({ ...instance })) },
    { type, values: fc.array(instances, { maxLength: 2 }) },
    { type, values: instances.map((instance) => new Set([instance])) },
    { type: undefined, values: instances.map((instance) => ({ inner: [instance], other: 1 })) }
  )
}

function generatedClass(depth: number): fc.Arbitrary<Generated> {
  const values =
    depth === 0
      ? simpleValues
      : fc.oneof(simpleValues, generatedClass(depth - 1).chain(nestedValues))
  return fc
    .tuple(fc.array(fc.tuple(values, marks), { minLength: 1, maxLength: 5 }), fc.nat(5))
    .map(([properties, strategy]) => {
      class Parent {
        [key: string]: unknown
      }
      class Child extends Parent {}
      if (strategy === 0) Exclude()(Child)
      const fields: Record<string, fc.Arbitrary<unknown>> = {}
      properties.forEach(
        (
          [{ type, values: own }, { exclude, expose, transforms, isTyped, isInherited, member }],
          index
        ) => {
          const name = `p${index}`
          const { prototype } = isInherited ? Parent : Child
          function read(this: Instance) {
            return this[`_${name}`]
          }
          fields[member === 'field' ? name : `_${name}`] = own
          if (member !== 'field') {
            Object.defineProperty(
              prototype,
              name,
              member === 'getter' ? { get: read } : { value: read }
            )
          }
          if (exclude) Exclude(exclude)(prototype, name)
          if (expose) {
            Expose({
              ...expose[0],
              name: expose[1] && !expose[0].toClassOnly ? `out${index}` : undefined,
              groups: expose[2]
            })(prototype, name)
          }
          if (type && isTyped) Type(() => type)(prototype, name)
          // instanceToPlain gives a method's @Transform the function, and not its result.
          for (const [options, isOnParent, tag] of member === 'method' || (type && isTyped)
            ? []
            : transforms) {
            Transform(({ value, key }) => [tag, key, value as unknown], options)(
              (isOnParent ? Parent : Child).prototype,
              name
            )
          }
        }
      )
      return {
        type: Child,
        instances: fc
          .record(fields, { requiredKeys: [] })
          .map((own) => Object.assign(new Child(), own))
      }
    })
}

const SEED = 20240115

tap.test("what is written equals instanceToPlain's", async (test) => {
  let result: unknown
  const app = await buildApp(test, { routes: [route.get('/', [], () => result)] })
  const differences: unknown[] = []
  let changed = 0
  for (const [index, { instances }] of fc
    .sample(generatedClass(2), { seed: SEED, numRuns: 200 })
    .entries()) {
    const batch = (result = fc.sample(instances, { seed: SEED + index, numRuns: 8 }))
    const ours = (await app.inject('/')).json<unknown[]>()
    batch.forEach((instance, position) => {
      const theirs = JSON.stringify(instanceToPlain(instance))
      if (!isDeepStrictEqual(ours[position], JSON.parse(theirs))) {
        differences.push({
          instance: JSON.stringify(instance),
          ours: JSON.stringify(ours[position]),
          theirs
        })
      }
      if (theirs !== JSON.stringify(instance)) changed++
    })
  }
  test.strictSame(differences.slice(0, 3), [])
  test.ok(changed > 600, `the decorators changed ${changed} values`)
})
