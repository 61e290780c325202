import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import type { Test } from 'tap'
import { projectPath } from '../support/app.js'

export const LEGACY = { experimentalDecorators: true }
export const METADATA = { experimentalDecorators: true, emitDecoratorMetadata: true }
export const TSC = projectPath('node_modules/typescript/bin/tsc')

/** What every consumer app answers to consumers/ask.mjs. */
export const ANSWERS = {
  values: { id: 7, tenant: 'acme', page: 2 },
  defaults: { id: 7, tenant: 'acme', page: 1 },
  mismatch: 400,
  advice: { missing: '0' },
  interceptor: 403,
  form: { q: 'rex', size: 'small', tags: ['a', 'b'] },
  body: { pet: { name: 'Rex', born: '2020-02-29T00:00:00.000Z', legs: 4 }, year: 2020 },
  incomplete: 400
}

/** An application's folder, outside the checkout. */
export class Project {
  constructor(
    readonly folder: string,
    type: 'module' | 'commonjs' = 'module'
  ) {
    this.write('package.json', JSON.stringify({ name: 'consumer', private: true, type }))
  }

  /** An empty one, removed when the test ends. */
  static temporary(test: Test, type?: 'module' | 'commonjs'): Project {
    const folder = mkdtempSync(join(tmpdir(), 'consumer-'))
    test.teardown(() => rmSync(folder, { recursive: true, force: true }))
    return new Project(folder, type)
  }

  path(file: string): string {
    return join(this.folder, file)
  }

  write(file: string, content: string): void {
    mkdirSync(dirname(this.path(file)), { recursive: true })
    writeFileSync(this.path(file), content)
  }

  withConsumers(): this {
    cpSync(projectPath('test/toolchains/consumers'), this.folder, { recursive: true })
    return this
  }

  /** Links the checkout and some of its packages, in place of installing them. */
  withLinks(...packages: string[]): this {
    mkdirSync(this.path('node_modules'))
    symlinkSync(projectPath(), this.path('node_modules/fastify-web-mvc'), 'junction')
    for (const name of ['@types', ...packages]) {
      symlinkSync(
        projectPath(`node_modules/${name}`),
        this.path(`node_modules/${name}`),
        'junction'
      )
    }
    return this
  }

  /** What the command prints. If it fails, the error has that too. */
  async run(command: string, ...args: string[]): Promise<string> {
    try {
      return (await promisify(execFile)(command, args, { cwd: this.folder, maxBuffer: 2 ** 26 }))
        .stdout
    } catch (error) {
      throw new Error(`${(error as Error).message}\n${(error as { stdout?: string }).stdout}`, {
        cause: error
      })
    }
  }

  node(...args: string[]): Promise<string> {
    return this.run(process.execPath, ...args)
  }

  /** Compiles the files to `out`, strictly, and gives what the compiler has to say. */
  compile(tsc: string, files: string[], options: object = {}): Promise<string> {
    const compilerOptions = {
      target: 'ES2022',
      lib: ['ES2022'],
      module: 'NodeNext',
      strict: true,
      skipLibCheck: true,
      types: ['node'],
      rootDir: '.',
      outDir: 'out',
      ...options
    }
    this.write('tsconfig.json', JSON.stringify({ compilerOptions, files }))
    return this.node(tsc, '--project', '.').catch((error: Error) => error.message)
  }

  async answers(file: string, ...nodeOptions: string[]): Promise<unknown> {
    return JSON.parse(await this.node(...nodeOptions, 'ask.mjs', file))
  }
}
