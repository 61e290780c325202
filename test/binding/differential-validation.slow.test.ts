import * as rules from 'class-validator'
import fc from 'fast-check'
import { Field, t, type ValueType } from 'fastify-web-mvc'
import tap from 'tap'
import { binderFor } from './binder.js'

// Generated classes and values go through the plugin and through class-validator itself. The
// generators stay clear of the deliberate differences: values have the declared kind, a subclass
// adds no rule to a property that has some, and items that need converting have no @ArrayMaxSize.

type Make = (options: rules.ValidationOptions) => PropertyDecorator
type Kind = 'text' | 'number' | 'flag' | 'date'
type Instance = Record<string, unknown>

enum Size {
  Small,
  Large
}
enum Letter {
  A = 'a',
  B = 'b'
}

const custom =
  (name: string, validate: (value: unknown) => boolean | Promise<boolean>): Make =>
  (options) =>
    rules.ValidateBy(
      {
        name,
        constraints: [3],
        validator: { validate, defaultMessage: () => '$property of $target is not $constraint1' }
      },
      options
    )

const COMMON: Make[] = [
  rules.IsDefined,
  rules.IsNotEmpty,
  rules.IsEmpty,
  rules.IsObject,
  (options) => rules.Equals(1, options),
  (options) => rules.IsIn(['a', 1, true], options),
  (options) => rules.IsNotIn(['b', 0], options),
  custom('isShort', (value) => String(value).length < 3),
  custom('isLong', (value) => Promise.resolve(String(value).length > 1))
]
const RULES: Record<Kind, Make[]> = {
  text: [
    rules.IsString,
    rules.IsInt,
    rules.IsLowercase,
    (options) => rules.MinLength(2, options),
    (options) => rules.MaxLength(2, options),
    (options) => rules.Length(1, 3, options),
    (options) => rules.Length(2, undefined, options),
    (options) => rules.Matches(/^a/, options),
    (options) => rules.IsEmail({}, options),
    (options) => rules.IsEnum(Letter, options),
    (options) => rules.IsNumberString({}, options),
    (options) => rules.IsDateString({}, options)
  ],
  number: [
    rules.IsInt,
    rules.IsPositive,
    rules.IsNegative,
    (options) => rules.Min(1, options),
    (options) => rules.Max(2, options),
    (options) => rules.IsNumber({}, options),
    (options) => rules.IsNumber({ maxDecimalPlaces: 1 }, options),
    (options) => rules.IsEnum(Size, options),
    (options) => rules.IsDivisibleBy(2, options)
  ],
  flag: [rules.IsBoolean, rules.IsInt],
  date: [
    rules.IsDate,
    (options) => rules.MinDate(new Date('2020-01-01'), options),
    (options) => rules.MaxDate(() => new Date('2022-01-01'), options)
  ]
}
const atMostOne: Make = (options) => rules.ArrayMaxSize(1, options)
const LIST_RULES: Make[] = [
  rules.IsArray,
  rules.ArrayNotEmpty,
  (options) => rules.ArrayMinSize(2, options),
  atMostOne,
  (options) => rules.ArrayUnique(options),
  (options) => rules.ArrayContains(['a'], options)
]
const listRulesFor = (kind: Kind) =>
  LIST_RULES.filter((make) => kind !== 'date' || make !== atMostOne)
const TYPES: Record<Kind, ValueType> = { text: String, number: Number, flag: Boolean, date: Date }
const VALUES: Record<Kind, fc.Arbitrary<unknown>> = {
  text: fc.oneof(
    fc.constantFrom(
      '',
      'a',
      'b',
      'ab',
      'Abcd',
      '12',
      '😀',
      '😀😀😀',
      '❤️',
      'a@example.com',
      '2024-01-15'
    ),
    fc.stringMatching(/^[a-cA1 ]{0,4}$/)
  ),
  number: fc.constantFrom(-1, 0, 1, 2, 3, 1.5, 0.25),
  flag: fc.boolean(),
  date: fc.constantFrom('2019-01-01', '2021-01-01', '2023-01-01').map((day) => new Date(day))
}

const someGroups = fc.subarray(['a', 'b'])
const options = fc.record(
  {
    groups: someGroups,
    always: fc.constant(true),
    message: fc.constantFrom<rules.ValidationOptions['message']>(
      '$value is no $property ($constraint1, $constraint2)',
      ({ value, targetName }) => `${targetName}: ${typeof value}`
    )
  },
  { requiredKeys: [] }
)

/** A property: how to declare it, and values for it. */
interface Property {
  declare: (prototype: object, name: string) => void
  values: fc.Arbitrary<unknown>
}

const condition = fc.constantFrom<Make | undefined>(
  undefined,
  undefined,
  rules.IsOptional,
  (given) => rules.ValidateIf((object: Instance) => object.p0 !== undefined, given)
)

function declaring(
  type: ValueType,
  decorators: (PropertyDecorator | undefined)[]
): Property['declare'] {
  return (prototype, name) => {
    for (const decorator of [
      Field({ type: t.nullable(type), required: false }) as PropertyDecorator,
      ...decorators
    ]) {
      decorator?.(prototype, name)
    }
  }
}

const ruleSet = (makers: Make[], each: boolean) =>
  fc
    .tuple(
      fc.shuffledSubarray(makers, { maxLength: 3 }),
      fc.array(options, { minLength: 3, maxLength: 3 })
    )
    .map(([chosen, given]) => chosen.map((make, index) => make({ ...given[index], each })))

const simpleProperty = fc
  .tuple(fc.constantFrom<Kind>('text', 'text', 'number', 'number', 'flag', 'date'), fc.boolean())
  .chain(([kind, isList]) =>
    fc
      .tuple(
        ruleSet([...COMMON, ...RULES[kind]], isList),
        isList ? ruleSet(listRulesFor(kind), false) : fc.constant([]),
        condition,
        someGroups
      )
      .map(([own, ofList, makeCondition, groups]): Property => ({
        declare: declaring(isList ? [TYPES[kind]] : TYPES[kind], [
          ...own,
          ...ofList,
          makeCondition?.({ groups })
        ]),
        values: isList ? fc.array(VALUES[kind], { maxLength: 3 }) : VALUES[kind]
      }))
  )

interface Generated {
  type: new () => Instance
  instances: fc.Arbitrary<Instance>
}

function generatedClass(depth: number): fc.Arbitrary<Generated> {
  const nestedProperty =
    depth === 0
      ? simpleProperty
      : fc
          .tuple(generatedClass(depth - 1), fc.boolean())
          .map(([{ type, instances }, isList]): Property => ({
            // class-validator takes a null for a nested object as an error of its own.
            declare: declaring(isList ? [type] : type, [
              rules.ValidateNested({ always: true }),
              rules.IsOptional({ always: true })
            ]),
            values: isList ? fc.array(instances, { maxLength: 2 }) : instances
          }))
  return fc
    .array(fc.tuple(fc.oneof(simpleProperty, simpleProperty, nestedProperty), fc.boolean()), {
      minLength: 1,
      maxLength: 4
    })
    .map((properties) => {
      class Parent {
        [key: string]: unknown
      }
      class Child extends Parent {}
      properties.forEach(([{ declare }, isInherited], index) =>
        declare((isInherited ? Parent : Child).prototype, `p${index}`)
      )
      const values = Object.fromEntries(
        properties.map(([property], index) => [
          `p${index}`,
          fc.option(property.values, { freq: 8 })
        ])
      )
      return {
        type: Child,
        instances: fc
          .record(values, { requiredKeys: [] })
          .map((own) => Object.assign(new Child(), own))
      }
    })
}

function flatten(errors: rules.ValidationError[], parent = ''): [string, string][] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const field = /^\d/.test(property)
      ? `${parent}[${property}]`
      : [parent, property].filter(Boolean).join('.')
    return [
      ...Object.entries(constraints).map(([code, message]): [string, string] => [
        `${field}:${code}`,
        message
      ]),
      ...flatten(children, field)
    ]
  })
}

const SEED = 20240115

tap.test("verdicts and messages equal class-validator's", async (test) => {
  const counts = { valid: 0, invalid: 0 }
  const differences: unknown[] = []
  for (const [index, [{ type, instances }, groups]] of fc
    .sample(fc.tuple(generatedClass(2), someGroups), { seed: SEED, numRuns: 60 })
    .entries()) {
    const bind = await binderFor(test, type, {
      validate: groups.length > 0 ? { groups } : undefined
    })
    for (const instance of fc.sample(instances, { seed: SEED + index, numRuns: 15 })) {
      const theirs = new Map(
        flatten(await rules.validate(instance, { groups, forbidUnknownValues: false }))
      )
      const { errors, messages } = await bind.json(instance)
      // Of two rules with one name, class-validator keeps the last message.
      const ours = new Map(errors.map((error, position) => [error, messages[position]]))
      if (
        ours.size !== theirs.size ||
        [...theirs].some(([error, message]) => ours.get(error) !== message)
      ) {
        differences.push({ instance, groups, ours, theirs })
      }
      counts[theirs.size === 0 ? 'valid' : 'invalid']++
    }
  }
  test.strictSame(differences.slice(0, 3), [])
  test.ok(
    counts.valid > 100 && counts.invalid > 100,
    `both verdicts are common: ${JSON.stringify(counts)}`
  )
})

tap.test('a list that is too long is refused unconverted, with that one error', async (test) => {
  class Diary {
    @Field([Date]) @rules.ArrayMaxSize(1) @rules.ArrayContains(['a']) days!: Date[]
  }
  const diary = Object.assign(new Diary(), { days: [new Date(0), new Date(1)] })
  const theirs = new Map(flatten(await rules.validate(diary)))
  const { errors, messages } = await (await binderFor(test, Diary)).json(diary)
  test.strictSame([...theirs.keys()].sort(), ['days:arrayContains', 'days:arrayMaxSize'])
  test.strictSame(errors, ['days:arrayMaxSize'])
  test.strictSame(messages, [theirs.get('days:arrayMaxSize')])
})
