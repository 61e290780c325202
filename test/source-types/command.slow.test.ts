import { existsSync } from 'node:fs'
import { ESLint } from 'eslint'
import tap from 'tap'
import tseslint from 'typescript-eslint'
import { Fixture } from './fixture.js'

tap.setTimeout(180_000)
const slow = { timeout: 120_000 }

tap.test('it writes a module that the app already imports, and checks it', slow, async (test) => {
  const model = 'export interface Pet {\n  name: string\n  age?: number\n}'
  const controller = `import types from './mvc-types.js'
    import type { Pet } from './model.js'
    @RestController() export class Pets {
      /** It's "quoted" \\ here. */
      @PostMapping() add(@RequestBody() pet: Pet, @RequestParam() note: string | null) { return 1 }
    }
    export { types }`
  const fixture = new Fixture(
    test,
    { 'src/app.ts': controller, 'src/model.ts': model },
    { strict: false }
  )
  await fixture.generate()
  const written = fixture.read('src/mvc-types.ts')
  test.match(written, "{ is: 'string', nullable: true }", 'null counts without strictNullChecks')
  test.notOk(written.includes(fixture.folder), 'it has no path of this machine')

  const linter = new ESLint({
    overrideConfigFile: true,
    overrideConfig: [...tseslint.configs.strict, ...tseslint.configs.stylistic] as never
  })
  const [lint] = await linter.lintText(written, { filePath: 'mvc-types.ts' })
  test.strictSame(lint?.messages, [], 'it passes a strict lint')

  fixture.write({
    'src/app.ts': controller.replace('return 1', 'return 2'),
    'src/model.ts': model.replaceAll('\n', '\r\n')
  })
  test.has(await fixture.command('types', '--check'), { status: 0 }, 'edits that change no type')

  fixture.write({ 'src/app.ts': controller, 'src/model.ts': model.replace('age?', 'age') })
  const check = await fixture.command('types', '--check')
  test.equal(check.status, 1)
  test.match(
    check.stderr,
    /mvc-types\.ts:\d+: it is out of date\. Run: npx fastify-web-mvc types\n/
  )
  test.equal(fixture.read('src/mvc-types.ts'), written, '--check writes nothing')

  await fixture.generate()
  const added = fixture
    .read('src/mvc-types.ts')
    .split('\n')
    .filter((line) => !written.includes(line))
  test.equal(added.length, 2, 'the diff is the field and the fingerprint of its file')
  test.equal(added[0]?.trim(), "age: { type: 'number' },")
})

/** Each line is one mistake, with what must be said of it. */
const MISTAKES: [source: string, message: RegExp][] = [
  [
    "import type { Lost } from './lost.js'",
    /the import '\.\/lost\.js' cannot be resolved\. Mend the path/
  ],
  ['interface Child extends Lost { a: string }', /the type Lost cannot be resolved/],
  ["type Trimmed = Omit<Misspelt, 'a'>", /the type Misspelt cannot be resolved/],
  ['class Hidden { a = 1 }', /the class Hidden is not exported\. Write: export class Hidden/],
  ['class Guarded { @Field() a = 1 }', /its result: the class Guarded is not exported/],
  ['@RestController() class Private {}', /the class Private is not exported/],
  ['interface Job { run(): void }', /in jobs, a request cannot carry the function run/],
  ['interface Later { value: Promise<string> }', /in value, a request cannot carry Promise/],
  [
    'export class Tagged { @Field() tag!: symbol; other?: Promise<1> }',
    /in tag, a request cannot carry a symbol/
  ],
  ['interface Nest<T> { value: T; deeper?: Nest<T[]> }', /NestOfString expands for ever/],
  ['interface Short { name: string & Min<1> }', /Min does not apply to this type/],
  ["interface Zip { code: string & Pattern<'('> }", /Invalid regular expression/],
  ['interface Span { n: Int & Min<5> & Max<1> }', /its Min is above its Max/],
  ['interface Open { n: number & Min<number> }', /a constraint needs a literal/],
  ['interface Middle { row: [...string[], number] }', /cannot have items after its rest/]
]

const PARAMETER_MISTAKES: [source: string, message: RegExp][] = [
  [
    '@GetMapping() a(@RequestParam() callback: () => void) {}',
    /Bad\.a, parameter 1 \(callback\): a request cannot carry a function/
  ],
  ['@GetMapping() b(@RequestParam() untyped) {}', /it has no type/],
  ['@GetMapping() c(bare: symbol) {}', /cannot carry a symbol/],
  ['@PostMapping() @Args(RequestBody()) d(body: RegExp) {}', /cannot carry RegExp/],
  ['@PostMapping() e<T>(@RequestBody() body: T) {}', /a type parameter that nothing fills/],
  ['@GetMapping() f() { return lose() }', /the compiler cannot resolve this type/],
  [
    '@GetMapping() g(@RequestParam() ...tags: string[]) {}',
    /Bad\.g: no request fills a rest parameter/
  ]
]

const INPUTS = [
  'Child',
  'Trimmed',
  'Hidden',
  '{ jobs: Job[] }',
  'Later',
  'Tagged',
  'Nest<string>',
  'Short',
  'Zip',
  'Span',
  'Open',
  'Middle'
]

const SOUND = [
  ...INPUTS.map((type, index) => `@PostMapping() m${index}(@RequestBody() body: ${type}) {}`),
  '@GetMapping() guarded() { return new Guarded() }',
  "@GetMapping() stated(@RequestParam('a', String) a: symbol, @RequestBody({ type: String }) b: symbol) {}",
  '@GetMapping() server(@Principal() a: symbol, @Value() b: () => void, @SessionAttribute() c: symbol) {}',
  '@GetMapping() result() { return { run() {}, local: new (class { a = 1 })() } }'
]

tap.test('it stops with the file, line and mend of every mistake', slow, async (test) => {
  const head = MISTAKES.map(([source]) => source)
  const methods = PARAMETER_MISTAKES.map(([source]) => source)
  const lines = [
    ...head,
    '@RestController() export class Bad {',
    ...methods,
    ...SOUND,
    '}',
    "import { lose } from './gone.js'"
  ]
  const fixture = new Fixture(test, lines.join('\n'))
  const { status, stderr } = await fixture.command('types')
  test.equal(status, 1)
  test.notOk(existsSync(fixture.path('mvc-types.ts')))
  const saidOf = (source: string) =>
    stderr
      .split('\n')
      .filter((line) => line.startsWith(`app.ts:${lines.indexOf(source) + 1}:`))
      .join('\n')
  for (const [source, message] of [...MISTAKES, ...PARAMETER_MISTAKES]) {
    test.match(saidOf(source), message, source)
  }
  test.strictSame(SOUND.map(saidOf).filter(Boolean), [], 'and of nothing else')
})

tap.test('a wrong command line is explained', slow, async (test) => {
  const fixture = new Fixture(test, {})
  const cases: [string[], number, RegExp][] = [
    [[], 2, /Name a command[^]*Usage/],
    [['type'], 2, /no command "type"/],
    [['types', '--chek'], 2, /--chek/],
    [['types', '--check', '--watch'], 2, /either --check or --watch/],
    [['types', '--project', 'none.json'], 1, /none\.json does not exist/],
    [['types', 'none.ts'], 1, /none\.ts does not exist/],
    [['types', '--out', 'types.js'], 1, /Name a TypeScript file/]
  ]
  for (const [args, status, stderr] of cases) {
    test.match(await fixture.command(...args), { status, stderr }, args.join(' '))
  }
  test.match(await fixture.command('--help'), { status: 0, stdout: /^Usage/ })

  for (const version of ['5.8.3', '7.0.2']) {
    fixture.write({ 'node_modules/typescript/package.json': JSON.stringify({ version }) })
    test.match(await fixture.command('types'), {
      status: 1,
      stderr: `TypeScript ${version} is installed`
    })
  }
})
