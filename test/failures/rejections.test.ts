import { setTimeout } from 'node:timers/promises'
import { Transform } from 'class-transformer'
import { IsString, Validate, ValidateIf, ValidatorConstraint } from 'class-validator'
import {
  Field,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'
import { post } from '../resolvers/probe.js'
import { buildApp } from '../support/app.js'

// tap fails the test during which a rejection goes unhandled.

const PAUSE = 3

async function soon(): Promise<never> {
  throw new Error('the store is down')
}
const later = (): Promise<never> => setTimeout(PAUSE).then(soon)

class Pet {}
class Vet {}

async function statusFor(test: Test, type: ValueType, body: unknown): Promise<number> {
  @RestController()
  class Target {
    @PostMapping('/') take(@RequestBody(type) body: unknown) {}
  }
  const converters = [
    { to: Pet, convert: later },
    { to: Vet, convert: soon }
  ]
  const app = await buildApp(test, { controllers: [Target], converters, strict: true })
  const { statusCode } = await app.inject(post('/', body))
  await setTimeout(PAUSE * 3)
  return statusCode
}

const FIELDS: Record<string, () => z.ZodType> = {
  'an async refinement': () => z.string().refine(soon),
  'a refinement that returns a promise': () => z.string().refine(later),
  'two refinements': () => z.string().refine(later).refine(soon),
  superRefine: () => z.string().superRefine(later).superRefine(soon),
  check: () => z.string().check(later).check(soon),
  custom: () => z.custom(later),
  transform: () => z.string().transform(later),
  preprocess: () => z.preprocess(later, z.string()),
  codec: () => z.codec(z.string(), z.string(), { decode: later, encode: String }),
  union: () => z.union([z.string().refine(later), z.number()]).optional(),
  lazy: () => z.lazy(() => z.string().refine(later).refine(soon))
}

for (const [name, field] of Object.entries(FIELDS)) {
  tap.test(`zod: ${name}`, async (test) => {
    const schema = z.object({ one: field(), many: z.array(field()) })
    test.equal(await statusFor(test, schema, { one: 'a', many: ['b', 'c'] }), 500)
  })
}

const FIELDS_3: Record<string, () => z3.ZodTypeAny> = {
  'an async refinement': () => z3.string().refine(soon),
  'a refinement that returns a promise': () => z3.string().refine(later),
  superRefine: () => z3.string().superRefine(later),
  transform: () => z3.string().transform(later),
  preprocess: () => z3.preprocess(later, z3.string()),
  lazy: () => z3.lazy(() => z3.string().refine(later)),
  'a lazy object': () =>
    z3.preprocess(
      (text) => ({ a: text, b: text }),
      z3.lazy(() => z3.object({ a: z3.string().refine(later), b: z3.string().refine(soon) }))
    )
}

for (const [name, field] of Object.entries(FIELDS_3)) {
  tap.test(`zod 3: ${name}`, async (test) => {
    const schema = z3.object({ one: field(), many: z3.array(field()) })
    test.equal(await statusFor(test, schema, { one: 'a', many: ['b', 'c'] }), 500)
  })
}

tap.test('zod/mini', async (test) => {
  const schema = mini.object({ one: mini.string().check(mini.refine(later), mini.refine(soon)) })
  test.equal(await statusFor(test, schema, { one: 'a' }), 500)
})

tap.test('a promise from a plain function is awaited on the first request too', async (test) => {
  const trim = (text: unknown) => Promise.resolve(String(text).trim())
  for (const schema of [
    z.object({ one: z.preprocess(trim, z.string()) }),
    z3.object({ one: z3.preprocess(trim, z3.string()) })
  ]) {
    test.equal(await statusFor(test, schema, { one: 'a' }), 200)
  }
})

tap.test('recursive schemas still judge each level', async (test) => {
  const name = (text: string) => text !== ''
  const tree: z.ZodType = z.lazy(() =>
    z.object({ name: z.string().refine(name), children: z.array(tree) })
  )
  const tree3: z3.ZodTypeAny = z3.lazy(() =>
    z3.object({ name: z3.string().refine(name), children: z3.array(tree3) })
  )
  const withChild = (name: string) => ({ name: 'a', children: [{ name, children: [] }] })
  for (const schema of [tree, tree3]) {
    test.equal(await statusFor(test, schema, withChild('b')), 200)
    test.equal(await statusFor(test, schema, withChild('')), 400)
  }
})

tap.test('an async refinement runs once', async (test) => {
  let calls = 0
  const schema = z.object({ one: z.string().refine(async () => ++calls > 0) })
  test.equal(await statusFor(test, schema, { one: 'a' }), 200)
  test.equal(calls, 1)
})

tap.test('a schema that rejects when it is asked about an absent value', async (test) => {
  @RestController()
  class Target {
    @PostMapping('/') take(@RequestParam('one', z.any().refine(later)) one: unknown) {}
  }
  const app = await buildApp(test, { controllers: [Target] })
  test.equal((await app.inject(post('/?one=a', {}))).statusCode, 500)
  await setTimeout(PAUSE * 3)
})

@ValidatorConstraint()
class Later {
  validate = later
}

@ValidatorConstraint()
class AtOnce {
  validate(): never {
    throw new Error('the store is down')
  }
}

tap.test('converters that fail side by side', async (test) => {
  class Visit {
    @Field([Pet]) pets!: Pet[]
    @Field() vet!: Vet
  }
  test.equal(await statusFor(test, Visit, { pets: ['a', 'b'], vet: 'c' }), 500)
})

tap.test('transforms that fail side by side', async (test) => {
  class Visit {
    @Field() @Transform(later) one!: string
    @Field() @Transform(soon) @Transform(later) two!: string
  }
  test.equal(await statusFor(test, [Visit], [{ one: 'a', two: 'b' }, { one: 'c' }]), 500)
})

tap.test('rules that fail side by side', async (test) => {
  class Visit {
    @Validate(Later, { each: true }) @IsString({ each: true }) many!: string[]
    @Validate(AtOnce) @Validate(Later) one!: string
  }
  test.equal(await statusFor(test, Visit, { many: ['a', 'b'], one: 'c' }), 500)
})

tap.test('a condition that rejects leaves the rules in force', async (test) => {
  class Visit {
    @ValidateIf(later as never) @IsString() one!: string
  }
  test.equal(await statusFor(test, Visit, {}), 400)
})
