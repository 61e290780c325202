// The project has resolvers and converters, so the command cannot tell who supplies these values.
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { typed } from './fixture.js'

tap.setTimeout(180_000)

const handler = (name: string, signature: string, result = 'value') =>
  `@RestController() export class ${name} { @PostMapping('/') take(${signature}) { return ${result} } }`

const fixture = await typed(
  tap,
  `import { Type } from 'class-transformer'
  import { IsString, ValidateNested } from 'class-validator'
  export const options = { resolvers: [], converters: [] }

  interface Job { name: string; run(): void }
  class Inner { @IsString() name!: string; isAdmin = false }
  export class Outer { @ValidateNested() inner!: Inner }
  export class Holder { tag!: symbol }
  export class Roles extends Set<string> {}
  export class User { name = 'nobody' }
  export class Animal { @Field() name!: string }
  export class Cat extends Animal { @Field() lives!: Int }
  export class Cage { @Type(() => Cat) animal!: Animal }
  export class Point { constructor(readonly x: number, readonly y = 0) {} }

  ${handler('BareJob', 'value: Job')}
  ${handler('BareAny', 'value: any')}
  ${handler('Nested', '@RequestBody() value: Outer', '1')}
  ${handler('Symbolic', '@RequestBody() value: Holder', '1')}
  ${handler('ByClass', 'value: Roles')}
  ${handler('Attribute', '@RequestAttribute() user?: User', '{ isThere: user !== undefined }')}
  ${handler('Cages', '@RequestBody() value: Cage', '{ lives: (value.animal as Cat).lives }')}
  ${handler('Points', '@RequestBody() value: Point', '[value instanceof Point, value.x, value.y]')}
  ${handler('Optional', '@RequestBody() value?: { a: 1 }', '{ value }')}
  ${handler('Demanded', '@RequestParam({ required: true }) value?: string')}`
)

const optionsFor = (name: string) => ({ types: fixture.types, controllers: [fixture[name]] })

tap.test('start-up refuses what nothing supplies, and says why', async (test) => {
  const cases = {
    BareJob: /parameter 1 \(value\).*cannot carry the function run/s,
    BareAny: /parameter 1 \(value\)/,
    Nested: /the class Inner is not exported/,
    Symbolic: /Holder\.tag.*cannot carry a symbol/s,
    ByClass: /no resolver supports it/
  }
  for (const [name, message] of Object.entries(cases)) {
    test.match((await startupError(test, optionsFor(name))).message, message, name)
  }
})

tap.test('a resolver may supply them', async (test) => {
  const supplied = { BareJob: { name: 'a', run() {} }, ByClass: new fixture.Roles(['a']) }
  const expected = { BareJob: { name: 'a' }, ByClass: ['a'] }
  for (const name of ['BareJob', 'ByClass'] as const) {
    const resolver = {
      supportsParameter: ({ type }: { type: unknown }) =>
        name === 'BareJob' || type === fixture.Roles,
      resolveArgument: () => supplied[name]
    }
    const app = await buildApp(test, { ...optionsFor(name), resolvers: [resolver] })
    test.strictSame((await app.inject({ method: 'POST', url: '/' })).json(), expected[name], name)
  }
})

tap.test(
  'an attribute of a class without decorators is never made up from others',
  async (test) => {
    const interceptor = {
      preHandle({ attributes }: { attributes: Map<string, unknown> }) {
        attributes.set('name', 'unrelated')
        return true
      }
    }
    const app = await buildApp(test, { ...optionsFor('Attribute'), interceptors: [interceptor] })
    test.strictSame((await app.inject({ method: 'POST', url: '/' })).json(), { isThere: false })
  }
)

tap.test('decorators and constructors have their say beside the signature', async (test) => {
  const answer = async (name: string, payload?: object) => {
    const app = await buildApp(test, optionsFor(name))
    const response = await app.inject({ method: 'POST', url: '/', payload })
    return response.statusCode === 200 ? response.json() : response.statusCode
  }
  test.strictSame(await answer('Cages', { animal: { name: 'a', lives: 9 } }), { lives: 9 })
  test.equal(await answer('Cages', { animal: { name: 'a', lives: 0.5 } }), 400)
  test.strictSame(await answer('Points', { x: 1 }), [true, 1, 0])
  test.equal(await answer('Points', {}), 400)
  test.strictSame(await answer('Optional'), {})
  test.equal(await answer('Demanded'), 400)
})
