import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, type BuildOptions } from 'esbuild'
import type { MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'
import { projectPath } from '../support/app.js'

type Owner = Pick<Test, 'teardown'>

/** By path. One text alone is `app.ts`. */
export type Sources = string | Record<string, string>

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a fixture's exports have no types here
export type Exports = Record<string, any>

export interface Run {
  status: number
  stdout: string
  stderr: string
}

const COMPILER_OPTIONS = {
  target: 'ES2022',
  lib: ['ES2023'],
  module: 'NodeNext',
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true
}

const OWN_NAMES = /^export (?:type )?\{([^}]*)\}/gm

/** The names that the package exports, values and types. */
function exportedNames(file = projectPath('dist/index.d.ts')): string[] {
  const text = readFileSync(file, 'utf8')
  const listed = [...text.matchAll(OWN_NAMES)].flatMap(([, list]) => list!.split(','))
  const passedOn = [...text.matchAll(/^export \* from '(.*)\.js'/gm)].flatMap(([, path]) =>
    exportedNames(join(dirname(file), `${path}.d.ts`))
  )
  return [...listed.map((entry) => entry.trim().split(' ').at(-1)!), ...passedOn]
}

/** Imports the package's names that a source uses and does not declare, on its first line. */
function withImports(source: string): string {
  if (source.includes("'fastify-web-mvc'")) return source
  const isFree = (name: string) =>
    new RegExp(`(?<![\\w.'"])${name}\\b(?!\\??:)`).test(source) &&
    !new RegExp(
      `\\b(?:class|interface|type|enum|const) ${name}\\b|import [^\\n]*\\b${name}\\b`
    ).test(source)
  const names = exportedNames().filter((name) => name !== '' && name !== 'default' && isFree(name))
  return names.length === 0
    ? source
    : `import { ${names.join(', ')} } from 'fastify-web-mvc'; ${source}`
}

/** A project in a temporary folder, which sees this checkout as the package, and its packages. */
export class Fixture {
  readonly folder: string
  #loads = 0

  constructor(test: Owner, sources: Sources, compilerOptions: object = {}) {
    const parent = mkdtempSync(join(tmpdir(), 'typed-'))
    test.teardown(() => rmSync(parent, { recursive: true, force: true }))
    this.folder = join(parent, 'project')
    symlinkSync(projectPath('node_modules'), join(parent, 'node_modules'), 'junction')
    mkdirSync(this.path('node_modules'), { recursive: true })
    symlinkSync(projectPath(), this.path('node_modules/fastify-web-mvc'), 'junction')
    this.write({
      'package.json': JSON.stringify({ name: 'fixture', type: 'module' }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { ...COMPILER_OPTIONS, ...compilerOptions }
      })
    })
    this.write(sources)
  }

  path(file: string): string {
    return join(this.folder, file)
  }

  read(file = 'mvc-types.ts'): string {
    return readFileSync(this.path(file), 'utf8')
  }

  write(sources: Sources): void {
    const files = typeof sources === 'string' ? { 'app.ts': sources } : sources
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(file)), { recursive: true })
      writeFileSync(this.path(file), /(?<!\.d)\.ts$/.test(file) ? withImports(text) : text)
    }
  }

  node(...args: string[]): Promise<Run> {
    // The runner's own variables would make the child record coverage, at twice the time.
    const env = { PATH: process.env.PATH }
    return new Promise((resolve) => {
      execFile(process.execPath, args, { cwd: this.folder, env }, (error, stdout, stderr) =>
        resolve({ status: error ? Number(error.code) : 0, stdout, stderr })
      )
    })
  }

  /** Runs `fastify-web-mvc` with these arguments. */
  command(...args: string[]): Promise<Run> {
    return this.node(projectPath('dist/cli/main.js'), ...args)
  }

  /** Writes mvc-types.ts, or throws what the command says. */
  async generate(...args: string[]): Promise<this> {
    const { status, stderr } = await this.command('types', ...args)
    if (status !== 0) throw new Error(stderr)
    return this
  }

  /**
   * The exports of app.ts, and the module as `types`. esbuild compiles them, and so emits no types.
   */
  async load(
    options: Pick<BuildOptions, 'minify' | 'packages' | 'external'> = {}
  ): Promise<Exports & { types: MvcOptions['types'] }> {
    const outfile = this.path(`node_modules/.built/${++this.#loads}.mjs`)
    const contents = "export * from './app.ts'; export { default as types } from './mvc-types.ts'"
    await build({
      stdin: { contents, resolveDir: this.folder },
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      target: 'node20',
      logLevel: 'silent',
      keepNames: !options.minify,
      outfile,
      ...options
    })
    return import(pathToFileURL(outfile).href)
  }
}

/**
 * Runs the command on the sources, and loads them: the exports of app.ts, and `types`. This takes
 * about two seconds, so a test file does it once, for all of its controllers.
 * @example
 * const { types, Pets } = await typed(tap, `@RestController() export class Pets { … }`)
 * const app = await buildApp(test, { types, controllers: [Pets] })
 */
export async function typed(test: Owner, sources: Sources, compilerOptions?: object) {
  const fixture = await new Fixture(test, sources, compilerOptions).generate()
  return fixture.load()
}
