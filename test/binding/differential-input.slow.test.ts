import { plainToInstance, Transform, Type, type TransformFnParams } from 'class-transformer'
import * as rules from 'class-validator'
import { RequestBody } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { dataOf, form, json, probesOf, query, type Sent } from '../input/probe.js'

// Classes as NestJS apps write them go through the plugin, and through plainToInstance and validate
// as they do in a ValidationPipe. Each input is accepted by both with one value, or refused by both.

type Dto = new () => object

function messagesIn(errors: rules.ValidationError[]): string[] {
  return errors.flatMap(({ constraints = {}, children = [] }) => [
    ...Object.values(constraints),
    ...messagesIn(children)
  ])
}

interface Inputs {
  /** JSON bodies. */
  bodies?: object[]
  /** Sent as a query and as a form. */
  texts?: Record<string, string>[]
  /** Whether a refusal must have class-validator's own messages. */
  comparesMessages?: boolean
}

async function agrees(
  test: Test,
  type: Dto,
  { bodies = [], texts = [], comparesMessages }: Inputs
): Promise<void> {
  const probes = await probesOf(test, { body: [RequestBody(type)], form: [type] })

  async function compare(name: keyof typeof probes, sent: Sent, plain: object): Promise<void> {
    const instance = plainToInstance(type, structuredClone(plain))
    const messages = messagesIn(await rules.validate(instance, { forbidUnknownValues: false }))
    const label = `${type.name} ${sent.label}`
    if (messages.length === 0) return probes[name].gives(test, { ...sent, label }, dataOf(instance))
    const response = await probes[name].send(sent)
    test.equal(response.statusCode, 400, label)
    if (!comparesMessages) return
    const { errors = [] } = response.json<{ errors?: { message: string }[] }>()
    test.strictSame(errors.map(({ message }) => message).sort(), messages.sort(), label)
  }

  for (const plain of bodies) await compare('body', json(plain), plain)
  for (const plain of texts) {
    for (const send of [query, form]) {
      await compare('form', send(String(new URLSearchParams(plain))), plain)
    }
  }
}

const each = <T>(name: string, ...values: T[]) => values.map((value) => ({ [name]: value }))

class Tag {
  @rules.IsString() @rules.MinLength(2) label!: string
}

await tap.test('@Transform gets the text that @Type can make nothing of', async (test) => {
  const parse = ({ value }: TransformFnParams) =>
    typeof value === 'string' ? plainToInstance(Tag, JSON.parse(value)) : value
  class List {
    @Transform(parse) @Type(() => Tag) @rules.ValidateNested({ each: true }) tags!: Tag[]
  }
  class One {
    @Type(() => Tag) @Transform(parse) @rules.ValidateNested() tag!: Tag
  }
  class Inherited extends One {}
  class Labels {
    @Transform(({ value }) =>
      (value as string).split('|').map((label) => plainToInstance(Tag, { label }))
    )
    @Type(() => Tag)
    @rules.ValidateNested({ each: true })
    tags!: Tag[]
  }
  const lists = each('tags', '[{"label":"ab"},{"label":"cd"}]', '[{"label":"a"}]', '[]')
  await agrees(test, List, {
    texts: lists,
    bodies: [...lists, { tags: [{ label: 'ab' }] }],
    comparesMessages: true
  })
  const ones = each('tag', '{"label":"ab"}', '{"label":"a"}')
  for (const type of [One, Inherited]) {
    await agrees(test, type, {
      texts: ones,
      bodies: [...ones, { tag: { label: 'ab' } }],
      comparesMessages: true
    })
  }
  await agrees(test, Labels, { texts: each('tags', 'ab|c,d', 'ab|c'), comparesMessages: true })
})

await tap.test('@Transform gets the value that @Type can make', async (test) => {
  class Page {
    @Type(() => Number)
    @Transform(({ value }) => Math.min(value as number, 50))
    @rules.IsInt()
    size!: number
  }
  class Raw {
    @Type(() => Boolean) @Transform(({ obj }) => obj.on === 'yes') @rules.IsBoolean() on!: boolean
  }
  await agrees(test, Page, {
    texts: each('size', '7', '70', '1.5', 'x'),
    bodies: each<unknown>('size', 70, '7')
  })
  await agrees(test, Raw, { texts: each('on', 'yes', 'no', 'perhaps') })
})

await tap.test('an explicit @Type converts a JSON number', async (test) => {
  class Parcel {
    @Type(() => String) @rules.IsOptional() @rules.IsString() @rules.Length(2, 5) zip?: string
    @Type(() => String) @rules.IsOptional() @rules.IsString({ each: true }) codes?: string[]
    @Type(() => Date) @rules.IsOptional() @rules.IsDate() sent?: Date
    @Type(() => Date) @rules.IsOptional() @rules.IsDate({ each: true }) scans?: Date[]
    @Type(() => Date) @rules.IsOptional() @rules.IsDate() due?: Date | null
    @rules.IsOptional() @rules.IsString() note?: string
    @rules.IsOptional() @rules.IsDate() lost?: Date
  }
  class Van {
    @Type(() => Parcel) @rules.ValidateNested({ each: true }) parcels!: Parcel[]
  }
  const bodies = [
    ...each<unknown>('zip', 12345, 1.5, -10, 1, '0123', null),
    ...each<unknown>('sent', 0, -1, 1_700_000_000_000, 1e20, '2024-01-15T10:30:00Z', 'never'),
    ...each('due', 86_400_000, null),
    { codes: [1, '2'] },
    { scans: [0, '2024-01-15'] },
    { note: 1 },
    { lost: 1 }
  ]
  await agrees(test, Parcel, { bodies })
  await agrees(test, Van, { bodies: bodies.map((parcel) => ({ parcels: [parcel] })) })
})

await tap.test('null passes where @ValidateIf is false', async (test) => {
  class Payment {
    @rules.IsString() kind: string = 'cash'
    @rules.ValidateIf(({ kind }: Payment) => kind === 'card')
    @rules.IsString()
    @rules.Length(4, 4)
    last!: string
    @rules.ValidateIf((_, value) => value !== null) @rules.IsInt() tip: number = 0
    @rules.ValidateIf(({ kind }: Payment) => kind === 'card')
    @rules.IsArray()
    @Type(() => String)
    checks: string[] = []
    @rules.ValidateIf(({ kind }: Payment) => kind === 'card')
    @rules.IsDefined()
    @Type(() => Tag)
    tag: Tag = Object.assign(new Tag(), { label: 'ab' })
  }
  class Tipped extends Payment {}
  class Bill {
    @Type(() => Payment) @rules.ValidateNested({ each: true }) payments!: Payment[]
  }
  const nulls = [
    { last: null },
    { last: '1234', tip: null },
    { last: '1234', checks: null },
    { last: '1234', tag: null }
  ]
  // The condition looks at a key that comes later.
  const bodies = ['cash', 'card'].flatMap((kind) => nulls.map((sent) => ({ ...sent, kind })))
  for (const type of [Payment, Tipped]) await agrees(test, type, { bodies, comparesMessages: true })
  await agrees(test, Bill, {
    bodies: [{ payments: bodies }, { payments: bodies.slice(0, 4) }],
    comparesMessages: true
  })
})

await tap.test("a refused null gets the messages of the field's own rules", async (test) => {
  const later = rules.ValidateBy({
    name: 'isFree',
    validator: {
      validate: (value) => Promise.resolve(value !== null),
      defaultMessage: () => 'is taken'
    }
  })
  class Account {
    @rules.IsNotEmpty({ message: 'give a name' }) @rules.IsString() name: string = 'a'
    @rules.IsInt() @rules.Min(1) age: number = 1
    @rules.IsBoolean() active: boolean = true
    @rules.IsString({ each: true }) @rules.ArrayNotEmpty() roles: string[] = ['a']
    @Transform(({ value }) => value?.trim() ?? null) @rules.IsEmail() mail: string = 'a@example.com'
    @later @rules.IsString() nick: string = 'a'
  }
  const bodies = Object.keys(new Account()).map((name) => ({ [name]: null }))
  await agrees(test, Account, {
    bodies: [...bodies, Object.assign({}, ...bodies)],
    comparesMessages: true
  })
})

await tap.test('@ValidateIf sees blank text', async (test) => {
  class Profile {
    @rules.ValidateIf(({ site }: Profile) => site !== '') @rules.IsUrl() site!: string
  }
  const inputs = each('site', '', 'x', 'https://example.com')
  await agrees(test, Profile, { bodies: inputs, texts: inputs, comparesMessages: true })
})

await tap.test('@ValidateNested on an erased type takes a list or an object', async (test) => {
  class Plain {
    @rules.IsOptional() @rules.ValidateNested() @Type(() => Tag) tags?: Tag | Tag[] | null
  }
  class Each {
    @rules.IsOptional() @rules.ValidateNested({ each: true }) @Type(() => Tag) tags?:
      Tag | Tag[] | null
  }
  class OnlyList {
    @rules.IsArray() @rules.ValidateNested({ each: true }) @Type(() => Tag) tags!: Tag[] | null
  }
  const [good, bad] = [{ label: 'ab' }, { label: 'a' }]
  const bodies = each<unknown>('tags', good, bad, [good, good], [good, bad], [], null, 'ab', [1])
  for (const type of [Plain, Each, OnlyList]) await agrees(test, type, { bodies })
})
