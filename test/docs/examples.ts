import { execFile } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import ts from 'typescript'
import { projectPath } from '../support/app.js'
import { blocksOf, type Block } from './pages.js'

/** A code block that starts with an import, and the blocks between it and the next such one. */
export interface Example {
  place: string
  /** The name of its folder. */
  name: string
  code: Block
  following: Block[]
}

const LISTEN = /^await app\.listen\((?:\{ port: 3000 \}|3000)\)$/m
const TYPES_IMPORT = "from './mvc-types.js'"

export function examplesOf(page: string): Example[] {
  const examples: Example[] = []
  for (const block of blocksOf(page)) {
    if (['ts', 'js'].includes(block.language) && block.text.startsWith('import ')) {
      const name = `${page.replace(/\W/g, '-')}-${block.line}`
      examples.push({ place: `${page}:${block.line}`, name, code: block, following: [] })
    } else {
      examples.at(-1)?.following.push(block)
    }
  }
  return examples
}

export const usesTypes = ({ code }: Example): boolean => code.text.includes(TYPES_IMPORT)

function write(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, text)
}

/**
 * The example as a module whose `start` gives the app. The examples of a project share one module
 * of types, which imports them all, so importing one must not start it.
 */
function moduleOf({ place, code }: Example): string {
  const start = code.text.search(/^const app\b/m)
  if (start === -1 || !LISTEN.test(code.text)) {
    throw new Error(`${place} does not have \`const app\`, which then listens on port 3000`)
  }
  const declarations = code.text.slice(0, start).replace(TYPES_IMPORT, "from '../mvc-types.js'")
  const setUp = code.text.slice(start).replace(LISTEN, '')
  return `${declarations}export async function start() { ${setUp}return app }\n`
}

/** Every project reads the same declarations of Node, Fastify and the other packages. */
const sourceFiles = new Map<string, ts.SourceFile | undefined>()

function hostFor(options: ts.CompilerOptions): ts.CompilerHost {
  const host = ts.createCompilerHost(options)
  return {
    ...host,
    getSourceFile(name, ...rest) {
      if (!sourceFiles.has(name)) sourceFiles.set(name, host.getSourceFile(name, ...rest))
      return sourceFiles.get(name)
    }
  }
}

/** Examples that are compiled together. */
export class ExampleProject {
  /** `folder` is inside the checkout, so that the examples find the package by its name. */
  constructor(
    readonly folder: string,
    readonly examples: Example[],
    private readonly compilerOptions: object
  ) {}

  /** The file that exports `start`, once the project is built. */
  moduleOf({ name }: Example): string {
    return join(this.folder, name, 'app.js')
  }

  /** Gives the complaints of the command `types` and of the compiler. */
  async build(): Promise<string> {
    const files = this.examples.map((example) => this.#save(example))
    const sources = files.filter((file) => file.endsWith('.ts'))
    const complaints = this.examples.some(usesTypes) ? await this.#writeTypes(sources) : ''
    return complaints || this.#compile(sources)
  }

  #save(example: Example): string {
    const folder = join(this.folder, example.name)
    const file = join(folder, `app.${example.code.language}`)
    write(file, moduleOf(example))
    for (const { text } of example.following) {
      const [comment, name] = /^<!-- (\S+) -->\n/.exec(text) ?? []
      if (comment) write(join(folder, name), text.slice(comment.length))
    }
    return file
  }

  async #writeTypes(files: string[]): Promise<string> {
    const { folder, compilerOptions } = this
    write(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }))
    const command = [projectPath('dist/cli/main.js'), 'types', '--out', 'mvc-types.ts']
    return promisify(execFile)(process.execPath, command, { cwd: folder }).then(
      ({ stderr }) => stderr,
      (error: Error) => error.message
    )
  }

  #compile(files: string[]): string {
    const { options, errors } = ts.convertCompilerOptionsFromJson(this.compilerOptions, this.folder)
    const host = hostFor(options)
    const program = ts.createProgram(files, options, host)
    const diagnostics = [
      ...errors,
      ...ts.getPreEmitDiagnostics(program),
      ...program.emit().diagnostics
    ]
    return ts.formatDiagnostics(diagnostics, host)
  }
}
