import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'
import { Fixture } from './fixture.js'

tap.setTimeout(180_000)

const SOURCE = `
  export class Pet { @Field() name!: string }
  @RestController() export class Pets {
    @PostMapping('/pets') add(@RequestBody() pet: Pet, @RequestParam() count: number) { return count }
    @GetMapping('/pets') list() { return [] }
  }`

const fixture = await new Fixture(tap, SOURCE).generate()

/** Compiles an edit without running the command. */
function edited(from: string, to: string) {
  fixture.write(SOURCE.replace(from, to))
  return fixture.load()
}

/** What tsc would have emitted. */
const emits = (kind: string, types: string) => `@Reflect.metadata('design:${kind}', ${types})`

const EDITS: [from: string, to: string, message: RegExp][] = [
  [
    "@GetMapping('/pets')",
    "@GetMapping('/new') fresh() {} @GetMapping('/pets')",
    /it lacks Pets\.fresh/
  ],
  ['list()', 'all()', /Pets no longer has the method list/],
  ['list()', 'list(@RequestParam() page: number)', /parameters of Pets\.list is now 1, and not 0/],
  [
    'count: number) { return count',
    'amount: number) { return amount',
    /parameter 2, is now named amount/
  ],
  ['count: number', 'count = 1', /parameter 2, now has a default/],
  [' add(', ` ${emits('paramtypes', '[Pet, String]')} add(`, /parameter 2, now has another type/],
  ['name!: string', 'name!: string; @Field() age!: number', /it lacks the field Pet\.age/],
  ['@Field() name', `@Field() ${emits('type', 'Number')} name`, /Pet\.name now has another type/],
  ['export class Pet ', 'class Pet ', /the class of Pet is no longer exported/]
]

tap.test(
  'in compiled code, a mismatch that shows stops start-up and names the command',
  async (test) => {
    for (const [from, to, message] of EDITS) {
      const { types, Pets } = await edited(from, to)
      const error = await startupError(test, { types, controllers: [Pets] })
      test.match(error, { code: 'FST_MVC_STALE_TYPES', message }, to)
      test.match(error.message, 'npx fastify-web-mvc types')
    }
  }
)

tap.test("a bundler's renaming is no mismatch", async (test) => {
  for (const name of ['count2', 'count$1', 'c']) {
    const { types, Pets } = await edited(
      'count: number) { return count',
      `${name}: number) { return ${name}`
    )
    const app = await buildApp(test, { types, controllers: [Pets] })
    const response = await app.inject({
      method: 'POST',
      url: '/pets?count=3',
      payload: { name: 'a' }
    })
    test.equal(response.body, '3', name)
  }
})

tap.test(
  'a controller that is not described follows the rules without types, and is flagged',
  async (test) => {
    const { types, Owners } = await edited(
      '@RestController()',
      `@RestController() export class Owners {
      @GetMapping('/owners') list(@RequestParam('page', Number) page?: number) { return page }
    } @RestController()`
    )
    const warnings = await warningsDuring(async () => {
      const app = await buildApp(test, { types, controllers: [Owners] })
      test.equal((await app.inject('/owners?page=2')).body, '2')
      test.equal((await app.inject('/owners')).statusCode, 400)
    })
    test.match(
      warnings.join(),
      /^FST_MVC_UNDESCRIBED_CONTROLLER Owners: .*npx fastify-web-mvc types/
    )
    const error = await startupError(test, { types, controllers: [Owners], strict: true })
    test.equal(error.code, 'FST_MVC_UNDESCRIBED_CONTROLLER')
  }
)

tap.test('the option must be a module of this format', async (test) => {
  const { types, Pets } = await edited('', '')
  const failure = (option: unknown) =>
    startupError(test, { types: option as never, controllers: [Pets] })
  test.match(await failure({ ...types, format: 0 }), {
    code: 'FST_MVC_STALE_TYPES',
    message: /another version/
  })
  test.match(await failure({ default: types }), {
    code: 'FST_MVC_INVALID_OPTION',
    message: /default export/
  })
})

tap.test('without the option, a hint offers the command first', async (test) => {
  const { Pets } = await edited('', '')
  const { message } = await startupError(test, { controllers: [Pets] })
  test.match(message, /npx fastify-web-mvc types[^]*State it/)
})
