import { InvalidValueError } from 'fastify-web-mvc'
import tap from 'tap'
import { answer } from '../dispatch/harness.js'
import { buildApp, startupError } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'
import { typed } from './fixture.js'

tap.setTimeout(180_000)

const taking = (name: string, signature: string) =>
  `@RestController() export class ${name} { @PostMapping('/') take(${signature}) { return value } }`

const fixture = await typed(
  tap,
  `import { Exclude, Expose, Type } from 'class-transformer'
  import { IsInt, IsOptional, IsString } from 'class-validator'
  import * as is from 'class-validator'
  export const options = { converters: [] }

  export class Patch {
    @IsOptional() @IsString() name?: string
    @Field({ required: false }) age?: Int
  }
  export class Create extends Patch { declare name: string }
  export class Note {
    @IsOptional() @IsString() text?: string | null
    @is.ValidateIf(() => false) @IsString() title?: string
  }
  export class Keeper { @IsString() name!: string; @Exclude() pin = 'secret' }
  export class Cage { @Type(() => Keeper) keeper!: object; @Type(() => Keeper) other!: Record<string, unknown> }
  export class Mistyped { @Field(String) age!: number }
  export class Basket {
    @Field(t.enum([0, 1])) rank?: number & Min<1>
    @Field(t.int32) count!: Int & Min<1>
    @Field([String]) tags!: (string & MaxLength<3>)[] & MaxItems<2>
  }
  export class Pet { constructor(readonly id: number) {} }
  export class Vet { constructor(readonly name: string) {} }
  export class Impossible { @IsInt() age!: string }
  export class Unvalidated { @IsString() name!: string; @Expose() isAdmin?: boolean }
  export class Erased { @IsOptional() note?: string | null; @IsOptional() tags?: string[] }

  ${taking('Whole', '@RequestBody() value: Required<Patch>')}
  ${taking('Creating', '@RequestBody() value: Create')}
  ${taking('Noting', '@RequestBody() value: Required<Note>')}
  ${taking('TakesMistyped', '@RequestBody() value: Mistyped')}
  ${taking('Misstated', '@RequestParam(String) value: number')}
  ${taking('Cages', '@RequestBody() value: Cage')}
  ${taking('Picked', "@RequestBody() value: Pick<Patch, 'name'>")}
  ${taking('Baskets', '@RequestBody() value: Basket')}
  ${taking('Pages', '@RequestParam(t.int32) value: Int & Min<1>')}
  ${taking('Either', '@RequestParam() value: Pet | Vet')}
  ${taking('TakesImpossible', '@RequestBody() value: Impossible')}
  ${taking('TakesUnvalidated', '@RequestBody() value: Unvalidated')}
  ${taking('TakesErased', '@RequestBody() value: Erased')}
  ${taking('Ruled', '@RequestParam() @(is.Min(1) as ParameterDecorator) value: number')}`
)

const optionsFor = (name: string) => ({ types: fixture.types, controllers: [fixture[name]] })
const post = (payload?: object, url = '/') => ({ method: 'POST' as const, url, payload })

tap.test('Required asks for what the class leaves optional', async (test) => {
  const whole = await buildApp(test, optionsFor('Whole'))
  test.equal(await answer(whole, post({ name: 'Rex', age: 2 })), '200 {"name":"Rex","age":2}')
  test.match(await answer(whole, post({ age: 2 })), /^400 .*name/)
  test.match(await answer(whole, post({ name: null, age: 2 })), /^400 .*name/)
  test.match(await answer(whole, post({ name: 'Rex' })), /^400 .*age/)
  test.equal(await answer(await buildApp(test, optionsFor('Picked')), post({})), '200 {}')
})

tap.test('it keeps null, and asks also for a field that is not validated', async (test) => {
  const app = await buildApp(test, optionsFor('Noting'))
  test.equal(await answer(app, post({ text: null, title: 'a' })), '200 {"text":null,"title":"a"}')
  test.match(await answer(app, post({ text: 'a' })), /^400 .*title/)
})

tap.test('a subclass makes a field required by declaring it again', async (test) => {
  const app = await buildApp(test, optionsFor('Creating'))
  test.equal(await answer(app, post({ name: 'Rex' })), '200 {"name":"Rex"}')
  test.match(await answer(app, post({})), /^400 .*name/)
})

tap.test('@Type gives the class of a field that is declared only as an object', async (test) => {
  const app = await buildApp(test, optionsFor('Cages'))
  const cage = { keeper: { name: 'Kim' }, other: { name: 'Bo' } }
  test.equal(await answer(app, post(cage)), `200 ${JSON.stringify(cage)}`)
  test.match(await answer(app, post({ ...cage, other: { name: 1 } })), /^400 .*other\.name/)
})

tap.test('constraint types hold beside a stated type', async (test) => {
  const baskets = await buildApp(test, optionsFor('Baskets'))
  const basket = { count: 1, tags: ['a', 'b'] }
  test.equal(await answer(baskets, post(basket)), `200 ${JSON.stringify(basket)}`)
  const faults = [
    { count: 0 },
    { rank: 0 },
    { count: 2 ** 31 },
    { tags: ['long'] },
    { tags: ['a', 'b', 'c'] }
  ]
  for (const fault of faults) {
    test.match(await answer(baskets, post({ ...basket, ...fault })), /^400/, JSON.stringify(fault))
  }
  const pages = await buildApp(test, optionsFor('Pages'))
  test.equal(await answer(pages, post(undefined, '/?value=1')), '200 1')
  test.match(await answer(pages, post(undefined, '/?value=0')), /^400 .*at least 1/)
})

tap.test("in a union, a converter's refusal goes on, and its failure does not", async (test) => {
  function convert(text: string) {
    if (text === 'down') throw Object.assign(new Error('secret'), { syscall: 'connect' })
    if (!/^\d+$/.test(text)) throw new InvalidValueError('a pet has a number')
    return new fixture.Pet(Number(text))
  }
  const converters = [
    { to: fixture.Pet, convert },
    { to: fixture.Vet, convert: (name: string) => new fixture.Vet(name) }
  ]
  const app = await buildApp(test, { ...optionsFor('Either'), converters })
  const ask = (value: string) => answer(app, post(undefined, `/?value=${value}`))
  test.equal(await ask('1'), '200 {"id":1}')
  test.equal(await ask('Kim'), '200 {"name":"Kim"}')
  const failure = await ask('down')
  test.match(failure, /^500/)
  test.notMatch(failure, 'secret')
})

tap.test('doubtful declarations are flagged as they are without the source', async (test) => {
  const flags = {
    TakesImpossible: ['FST_MVC_IMPOSSIBLE_RULE', 'write @IsInt() age: number'],
    TakesUnvalidated: ['FST_MVC_UNVALIDATED_FIELD', 'write @Allow() isAdmin'],
    TakesMistyped: ['FST_MVC_CONTRADICTORY_TYPE', 'write @Field(Number) age'],
    Misstated: ['FST_MVC_CONTRADICTORY_TYPE', 'write @RequestParam(Number) value'],
    Ruled: ['FST_MVC_IGNORED_RULE', 'write value: number & Min<1>']
  }
  for (const [name, [code, line]] of Object.entries(flags)) {
    const error = await startupError(test, { ...optionsFor(name), strict: true })
    test.equal(error.code, code, name)
    test.match(error.message, line, name)
  }
  const warnings = await warningsDuring(() => buildApp(test, optionsFor('TakesErased')))
  test.strictSame(warnings, [], 'the source gives the types that no metadata does')
})
