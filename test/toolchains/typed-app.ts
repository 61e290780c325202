import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import type { Test } from 'tap'
import { shopSources } from '../source-types/shop.js'
import { projectPath } from '../support/app.js'
import { LEGACY, METADATA, Project } from './project.js'

const slow = { timeout: 10 * 60_000 }

/** What consumers/typed answers, under every toolchain. */
const ANSWERS = {
  order: {
    id: 7,
    order: {
      mail: 'ada@example.com',
      lines: [{ size: 'small', count: 1 }],
      payment: { kind: 'card', number: '4' },
      note: null,
      due: '2024-02-29'
    },
    speed: 'fast',
    hasLines: true
  },
  fraction: 400,
  literal: 400,
  format: 400,
  member: 400,
  enumeration: 400,
  form: { search: { q: 'rex', limit: 5 }, method: 'GET' },
  incomplete: 400,
  error: { reason: 'sold out' }
}

const STRICTEST = {
  target: 'ES2022',
  lib: ['ES2022'],
  module: 'NodeNext',
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  noUnusedLocals: true,

  isolatedModules: true,
  declaration: true,
  sourceMap: true,
  rootDir: 'src',
  outDir: 'out'
}

const SWC_OPTIONS = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true }
  }
}

const SWC = `
  import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
  import { transformFileSync } from '@swc/core'
  mkdirSync('swc')
  for (const name of readdirSync('src')) {
    const { code } = transformFileSync('src/' + name, ${JSON.stringify(SWC_OPTIONS)})
    writeFileSync('swc/' + name.replace(/ts$/, 'js'), code)
  }
`

/** As docs/compilers.md gives it. */
const JEST_CONFIG = {
  transform: { '\\.[jt]s$': ['@swc/jest', SWC_OPTIONS] },
  transformIgnorePatterns: ['/node_modules/(?!(fastify-web-mvc|cookie|content-disposition)/)'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' }
}

const RUNNER_TEST = `
  import { writeFileSync } from 'node:fs'
  import { answers } from './src/app.js'
  test('answers', async () => writeFileSync('answers.json', JSON.stringify(await answers())), 120000)
`

/** A class and a controller in new files, a new required field, and a renamed class. */
const EDITS = {
  'src/paging.ts': 'export class Paging { size = 20 }',
  'src/more.ts': `import { RestController } from 'fastify-web-mvc'
    @RestController() export class More {}`,
  'src/model.ts': (text: string) =>
    `import type { Paging } from './paging.js'\n${text}`
      .replace('q: string', 'q: string\n  page: Int\n  paging?: Paging')
      .replaceAll('SoldOut', 'Gone'),
  'src/controllers.ts': (text: string) => text.replaceAll('SoldOut', 'Gone'),
  'src/app.ts': (text: string) =>
    `import { More } from './more.js'\n${text}`
      .replace('[Shops]', '[Shops, More]')
      .replace('page=2', 'page=2&paging.size=3')
}

const EDITED_ANSWERS = {
  ...ANSWERS,
  form: { search: { q: 'rex', limit: 5, page: 2, paging: { size: 3 } }, method: 'GET' },
  error: 400
}

/** A project beside the installed package, with one version of TypeScript as its own. */
class TypedProject extends Project {
  constructor(
    private readonly installed: Project,
    name: string,
    typescript: string,
    options: object,
    type?: 'commonjs'
  ) {
    super(installed.path(name), type)
    mkdirSync(this.path('node_modules'))
    symlinkSync(typescript, this.path('node_modules/typescript'), 'junction')
    const config = { compilerOptions: { ...STRICTEST, ...options }, include: ['src'] }
    this.write('tsconfig.json', JSON.stringify(config))
  }

  withApp(): this {
    cpSync(projectPath('test/toolchains/consumers/typed'), this.path('src'), { recursive: true })
    return this
  }

  read(file: string): string {
    return readFileSync(this.path(file), 'utf8')
  }

  bin(name: string, ...args: string[]): Promise<string> {
    return this.run(this.installed.path(`node_modules/.bin/${name}`), ...args)
  }

  async generate(): Promise<this> {
    await this.bin('fastify-web-mvc', 'types')
    return this
  }

  tsc(): Promise<string> {
    return this.node('node_modules/typescript/bin/tsc')
  }

  async ask(...args: string[]): Promise<unknown> {
    return JSON.parse(await this.node(...args))
  }

  async askRunner(name: string, ...args: string[]): Promise<unknown> {
    this.write('app.test.ts', RUNNER_TEST)
    rmSync(this.path('answers.json'), { force: true })
    await this.bin(name, ...args)
    return JSON.parse(this.read('answers.json'))
  }

  edit(): void {
    for (const [file, edit] of Object.entries(EDITS)) {
      this.write(file, typeof edit === 'string' ? edit : edit(this.read(file)))
    }
  }

  get hasReadAgain(): boolean {
    return existsSync(this.path('node_modules/.cache/fastify-web-mvc'))
  }

  forgetReadings(): void {
    rmSync(this.path('node_modules/.cache'), { recursive: true, force: true })
  }
}

/**
 * One app with no stated type, under each toolchain. `installed` has the package and `COMPILERS`.
 */
export async function testTypedApp(test: Test, installed: Project): Promise<void> {
  const versions = {
    '5.9': installed.path('node_modules/typescript5'),
    '6': projectPath('node_modules/typescript'),
    '7': installed.path('node_modules/typescript7')
  }
  const project = (
    name: string,
    version: keyof typeof versions,
    options: object,
    type?: 'commonjs'
  ) => new TypedProject(installed, `typed-${name}`, versions[version], options, type)

  await test.test('TypeScript 5.9, 6 and 7 write the same bytes', slow, async (test) => {
    const texts = (['5.9', '6', '7'] as const).map(async (version) => {
      const shop = project(`shop-${version}`, version, LEGACY)
      for (const [file, text] of Object.entries(shopSources())) shop.write(`src/${file}`, text)
      return (await shop.generate()).read('src/mvc-types.ts')
    })
    const [five, six, seven] = await Promise.all(texts)
    test.match(six, "name: 'speed'")
    test.equal(five, six)
    test.equal(seven, six)
  })

  await test.test('tsc', slow, async (test) => {
    const projects = [
      project('tsc5', '5.9', METADATA, 'commonjs'),
      project('tsc6', '6', { ...LEGACY, verbatimModuleSyntax: true }),
      project('tsc7', '7', METADATA)
    ]
    const check = async (app: TypedProject) => {
      await app.withApp().generate()
      await app.tsc()
      app.edit()
      test.strictSame(await app.ask('--enable-source-maps', 'out/main.js'), ANSWERS, app.folder)
      test.notOk(app.hasReadAgain, 'compiled code reads no source')
    }
    await Promise.all(projects.map(check))
  })

  const bundle = async (app: TypedProject) => {
    const flags = ['--bundle', '--minify', '--platform=node', '--target=node20']
    await app.bin('esbuild', 'src/main.ts', ...flags, '--outfile=bundle.cjs')
    return app.ask('bundle.cjs')
  }

  await test.test('standard decorators', slow, async (test) => {
    const app = project('standard', '7', {}).withApp()
    cpSync(
      projectPath('test/toolchains/consumers/typed-standard.ts'),
      app.path('src/controllers.ts')
    )
    await app.generate()
    await app.tsc()
    test.strictSame(await app.ask('out/main.js'), ANSWERS, 'tsc')
    test.strictSame(await bundle(app), ANSWERS, 'a minified bundle')
  })

  const app = await project('module', '7', LEGACY).withApp().generate()
  const commonjs = await project('commonjs', '7', LEGACY, 'commonjs').withApp().generate()
  commonjs.write('jest.config.json', JSON.stringify(JEST_CONFIG))
  const runners = {
    tsx: [app, () => app.ask('--import=tsx', 'src/main.ts')],
    vitest: [app, () => app.askRunner('vitest', 'run', '--globals')],
    'tsx in CommonJS': [commonjs, () => commonjs.ask('--import=tsx', 'src/main.ts')],
    Jest: [commonjs, () => commonjs.askRunner('jest')]
  } as const

  await test.test('swc and a minified bundle', slow, async (test) => {
    app.write('swc.mjs', SWC)
    await app.node('swc.mjs')
    test.strictSame(await app.ask('swc/main.js'), ANSWERS, 'swc')
    test.strictSame(await bundle(app), ANSWERS, 'a minified bundle')
  })

  await test.test('runners of TypeScript', slow, async (test) => {
    for (const [name, [runIn, run]] of Object.entries(runners)) {
      test.strictSame(await run(), ANSWERS, name)
      test.notOk(runIn.hasReadAgain, 'unchanged sources are not read')
    }
  })

  await test.test('they read changed sources again', slow, async (test) => {
    const written = app.read('src/mvc-types.ts')
    app.edit()
    commonjs.edit()
    for (const [name, [runIn, run]] of Object.entries(runners)) {
      runIn.forgetReadings()
      test.strictSame(await run(), EDITED_ANSWERS, name)
    }
    test.equal(app.read('src/mvc-types.ts'), written, 'the module is left as it is')
  })
}
