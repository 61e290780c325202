// Real runners of TypeScript are tried by `npm run test:install`. Here a small loader stands in.
import { rmSync } from 'node:fs'
import tap from 'tap'
import { Fixture } from './fixture.js'

tap.setTimeout(600_000)
const slow = { timeout: 180_000 }

const HOOKS = `
  import { existsSync, readFileSync } from 'node:fs'
  import { transform } from 'esbuild'
  export function resolve(specifier, context, next) {
    const source = specifier.startsWith('.') && new URL(specifier.replace(/js$/, 'ts'), context.parentURL)
    return next(source && existsSync(source) ? source.href : specifier, context)
  }
  export async function load(url, context, next) {
    if (!url.endsWith('.ts')) return next(url, context)
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } }
    const { code } = await transform(readFileSync(new URL(url), 'utf8'), { loader: 'ts', tsconfigRaw })
    return { format: 'module', source: code, shortCircuit: true }
  }`

/** One file, which imports the module that imports it, and waits at its top level. */
const app = (declarations: string, more = '') => `
  import Fastify from 'fastify'
  import mvc, { GetMapping, RestController, type Int } from 'fastify-web-mvc'
  import types from './mvc-types.js'
  ${declarations}
  @RestController() export class Pets { @GetMapping('/') find(search: Search) { return search } }
  if (process.argv[2]) process.env.NODE_ENV = process.argv[2]
  const app = Fastify({ pluginTimeout: Number(process.argv[3] ?? 0) })
  await app.register(mvc, { types, controllers: [Pets, ${more}] })
  console.log((await app.inject(${more ? "'/more?page=3'" : "'/?page=1&size=2'"})).body)`

const fixture = new Fixture(tap, {
  'hooks.mjs': HOOKS,
  'register.mjs':
    "import { register } from 'node:module'\nregister('./hooks.mjs', import.meta.url)",
  'app.ts': app('interface Search { page: Int }')
})
await fixture.generate()

const start = (...args: string[]) => fixture.node('--import=./register.mjs', 'app.ts', ...args)

/** While the action runs, the project's TypeScript is one that cannot be loaded. */
async function withoutCompiler<T>(action: () => Promise<T>): Promise<T> {
  fixture.write({ 'node_modules/typescript/package.json': '{ "version": "1.0.0" }' })
  try {
    return await action()
  } finally {
    rmSync(fixture.path('node_modules/typescript'), { recursive: true })
  }
}

tap.test('unchanged sources need no compiler', slow, async (test) => {
  test.has(await withoutCompiler(start), { stdout: '{"page":1}\n', stderr: '' })
})

tap.test('a controller in a new file is found', slow, async (test) => {
  fixture.write({
    'more.ts':
      "@RestController() export class More { @GetMapping('/more') m(page: Int) { return page } }",
    'app.ts': app("import { More } from './more.js'\ninterface Search { page: Int }", 'More')
  })
  test.has(await start(), { stdout: '3\n', stderr: '' })
})

tap.test('an edit is read once, and never in production', slow, async (test) => {
  fixture.write(app('export class Search { page!: Int; size!: Int }'))
  const stale = { status: 1, stderr: /\.\/app\.ts has changed[^]*npx fastify-web-mvc types/ }
  test.match(await withoutCompiler(start), stale, 'without a compiler')
  test.match(await start('production'), stale, 'in production')
  test.match(await start('test', '1200'), {
    status: 1,
    stderr: /pluginTimeout[^]*npx fastify-web-mvc types/
  })
  const fresh = { stdout: '{"page":1,"size":2}\n', stderr: '' }
  test.has(await start(), fresh)
  test.has(await withoutCompiler(start), fresh, 'the next start')
})

tap.test("a mistake in an edit stops start-up with the command's words", slow, async (test) => {
  fixture.write(app('interface Search { page: symbol }'))
  test.match(await start(), { status: 1, stderr: /app\.ts:5:\d+: .*cannot carry a symbol/ })
})
