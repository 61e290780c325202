import { Exclude, Expose, Transform, Type } from 'class-transformer'
import * as is from 'class-validator'
import {
  Field,
  GetMapping,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  t,
  type MvcOptions,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'

/** Two handlers take the type, and a place is still flagged once. */
function taking(type: ValueType): MvcOptions {
  @RestController()
  class Target {
    @PostMapping('/one') one(@RequestBody(type) body: unknown) {}
    @PostMapping('/many') many(@RequestBody([type]) body: unknown) {}
  }
  return { controllers: [Target] }
}

function expectFlag(name: string, options: MvcOptions, code: string, ...parts: string[]) {
  tap.test(name, async (test) => {
    const warnings = await warningsDuring(() => buildApp(test, options))
    test.equal(warnings.length, 1, warnings.join('\n'))
    const error = await startupError(test, { ...options, strict: true })
    test.equal(error.code, code)
    for (const part of [code, ...parts]) test.match(warnings[0], part)
    for (const part of parts) test.match(error.message, part)
  })
}

class Address {
  @is.IsString() city!: string
}

class Contradictory {
  @Field({ type: String, name: 'n', required: false }) count?: number
}
class WrongHint {
  @Type(() => Number) @is.Allow() code!: string
}
@RestController()
class ContradictoryParameter {
  @GetMapping('/') list(@RequestParam('id', { type: [Number], defaultValue: '1' }) id: number) {}
}

const CONTRADICTORY = 'FST_MVC_CONTRADICTORY_TYPE'
expectFlag(
  'a field whose stated type contradicts the emitted one',
  taking(Contradictory),
  CONTRADICTORY,
  'Contradictory.count',
  "@Field({ type: Number, name: 'n', required: false }) count"
)
expectFlag(
  'the same by @Type',
  taking(WrongHint),
  CONTRADICTORY,
  'WrongHint.code',
  'Declare code: number, or write @Type(() => String) code'
)
expectFlag(
  'the same on a parameter',
  { controllers: [ContradictoryParameter] },
  CONTRADICTORY,
  'ContradictoryParameter.list',
  "Declare id: number[], or write @RequestParam('id', { type: Number, defaultValue: '1' }) id"
)

class WithoutMetadata {}
is.IsNotEmpty()(WithoutMetadata.prototype, 'name')
class ErasedItems {
  @is.IsArray() tags!: string[]
}

const UNTYPED = 'FST_MVC_UNTYPED_FIELD'
expectFlag(
  'a field without metadata, whose rule implies no type',
  taking(WithoutMetadata),
  UNTYPED,
  'WithoutMetadata.name',
  '@Field(TheType) name'
)
expectFlag('erased items', taking(ErasedItems), UNTYPED, 'ErasedItems.tags', '([TheItem]) tags')

class TextAsNumber {
  @is.IsInt() age!: string
}
class ListAsItem {
  @Field([Number]) @is.Min(1) ids!: number[]
}

const IMPOSSIBLE = 'FST_MVC_IMPOSSIBLE_RULE'
expectFlag(
  'an impossible rule',
  taking(TextAsNumber),
  IMPOSSIBLE,
  'TextAsNumber.age',
  'write @IsInt() age: number'
)
expectFlag(
  'a rule without each',
  taking(ListAsItem),
  IMPOSSIBLE,
  'ListAsItem.ids',
  'write @Min(1, { each: true }) ids'
)

const MENDS: [type: ValueType, rule: PropertyDecorator, line: string][] = [
  [[String], is.IsUUID(), '@IsUUID(undefined, { each: true }) value'],
  [
    [String],
    is.Length(1, 5, { groups: ['a'], message: "it's long" }),
    `@Length(1, 5, { each: true, groups: [ 'a' ], message: "it's long" }) value`
  ],
  [[String], is.Min(1, { each: true }), '@Field([Number]) @Min(1, { each: true }) value: number[]'],
  [
    [String],
    is.Min(1, { always: true }),
    '@Field([Number]) @Min(1, { each: true, always: true }) value: number[]'
  ],
  [Number, is.IsUUID(), '@Field(String) @IsUUID() value: string'],
  [String, is.IsNumber(), '@Field(Number) @IsNumber() value: number'],
  [String, is.ArrayMinSize(2), '@Field([String]) @ArrayMinSize(2) value: string[]'],
  [
    Number,
    is.MinDate(new Date(0)),
    "@Field(Date) @MinDate(new Date('1970-01-01T00:00:00.000Z')) value: Date"
  ],
  [Boolean, is.IsEnum({ Low: 1, High: 2 }), '@Field(Number) @IsEnum(TheEnum) value: TheEnum']
]

for (const [type, rule, line] of MENDS) {
  class Ruled {}
  for (const decorate of [Field(type), rule]) decorate(Ruled.prototype, 'value')
  expectFlag(`the hint ${line}`, taking(Ruled), IMPOSSIBLE, `write ${line}`)
}

@RestController()
class RuledParameter {
  @GetMapping('/') list(
    @RequestParam() sort: string,
    @RequestParam() @(is.Min(1) as ParameterDecorator) page: number
  ) {}
}

expectFlag(
  'a rule on a parameter',
  { controllers: [RuledParameter] },
  'FST_MVC_IGNORED_RULE',
  'RuledParameter.list',
  'class Query { @Field(Number) @Min(1) page!: number }',
  'write page: number & Min<1>'
)

@RestController()
class RuledMail {
  @GetMapping('/') find(
    @RequestParam() id: number,
    @RequestParam({ required: false }) @(is.IsEmail() as ParameterDecorator) mail?: string
  ) {}
}

expectFlag(
  'the hint names the parameter that the rule suits',
  { controllers: [RuledMail] },
  'FST_MVC_IGNORED_RULE',
  '@Field(String) @IsOptional() @IsEmail() mail?: string',
  "mail?: string & Format<'email'>"
)

@RestController()
class RuledSize {
  @GetMapping('/') list(
    @RequestParam() page: number,
    @RequestParam() @(is.Max(9) as ParameterDecorator) size: number
  ) {}
}

expectFlag(
  'and none where it suits several',
  { controllers: [RuledSize] },
  'FST_MVC_IGNORED_RULE',
  '@Max(9) theParameter!: number'
)

for (const [name, decorator] of Object.entries({
  Expose: Expose(),
  Type: Type(() => String),
  Transform: Transform(({ value }) => value)
})) {
  class Account extends Address {
    @decorator role!: string
  }
  expectFlag(
    `a field that binds only through @${name}`,
    taking(Account),
    'FST_MVC_UNVALIDATED_FIELD',
    'Account.role',
    '@Exclude({ toClassOnly: true }) role',
    '@Allow() role'
  )
}

enum Size {
  Small = 'S',
  Large = 'L'
}
enum Level {
  Low,
  High
}

class Ordinary {
  @is.IsString() @is.Length(1, 20) @Transform(({ value }) => value) name!: string
  @is.IsOptional() @is.IsEmail() email?: string | null
  @is.IsOptional() @Type(() => Number) @is.IsInt() @is.Min(1) page = 1
  @is.IsOptional() @is.IsNumber() price?: number | null
  @is.IsEnum(Size) size!: Size
  @is.IsEnum(Level) level!: Level
  @is.IsEnum(Size, { each: true }) sizes!: Size[]
  @is.IsIn(['asc', 'desc']) order!: 'asc' | 'desc'
  @is.IsBoolean() isActive!: boolean
  @is.IsIn(['true', 'false']) isListed!: boolean
  @Type(() => Date) @is.IsDate() born!: Date
  @is.IsDateString() seen!: Date
  @is.IsNumberString() count!: number
  @is.IsUUID() @Transform(({ value }) => value.length) owner!: number
  @is.IsUrl() site!: URL
  @is.IsLatitude() latitude!: number
  @is.IsArray() @is.ArrayMinSize(1) @is.IsUUID('4', { each: true }) ids!: string[]
  @Type(() => Number) @is.IsInt({ each: true }) scores!: number[]
  @is.IsObject() @is.ValidateNested() @Type(() => Address) home!: Address
  @is.IsArray() @is.ValidateNested({ each: true }) @Type(() => Address) others!: Address[]
  @Expose({ name: 'nick_name' }) @is.IsString() nickName!: string
  @Field(t.unknown) @is.IsObject() settings!: object
  @Exclude() hash!: string
  @Expose() get label(): string {
    return this.name
  }
  undecorated?: string
}

class Plain {
  @Field() name!: string
  @Field(t.integer) age!: number
  @Field(t.enum(Size)) size!: Size
  @Field(t.enum(Level)) level!: Level
  @Field(t.date()) born!: Date
  @Field(t.int64) big!: bigint
  @Field(t.set(String)) tags!: Set<string>
  @Field(t.record(Number)) scores!: Record<string, number>
  @Field(t.nullable(String)) note!: string | null
}

class OnlyMapped {
  @Expose() name!: string
  @Type(() => Date) born!: Date
}

for (const type of [Ordinary, Plain, OnlyMapped]) {
  tap.test(`${type.name} is not flagged`, async (test) => {
    test.same(await warningsDuring(() => buildApp(test, taking(type))), [])
    await test.resolves(buildApp(test, { ...taking(type), strict: true }))
  })
}
