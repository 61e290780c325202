import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { FastifyInstance } from 'fastify'
import tap, { type Test } from 'tap'
import ts from 'typescript'
import { projectPath } from '../support/app.js'
import { exchangesIn, send, type Exchange } from './curl.js'
import { blocksOf, pages, type Block } from './pages.js'

/** A code block that starts with an import, and the blocks between it and the next such one. */
interface Example {
  place: string
  file: string
  code: Block
  following: Block[]
}

// Inside the project, so that the examples find the package by its name.
const FOLDER = projectPath('build/docs-examples')
const LISTEN = 'await app.listen({ port: 3000 })'

function examplesOf(page: string): Example[] {
  const examples: Example[] = []
  for (const block of blocksOf(page)) {
    if (['ts', 'js'].includes(block.language) && block.text.startsWith('import ')) {
      const file = join(
        FOLDER,
        `${page.replace(/\W/g, '-')}-${block.line}`,
        `app.${block.language}`
      )
      examples.push({ place: `${page}:${block.line}`, file, code: block, following: [] })
    } else {
      examples.at(-1)?.following.push(block)
    }
  }
  return examples
}

function write(file: string, text: string) {
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, text)
}

function save({ place, file, code, following }: Example) {
  if (!code.text.includes(LISTEN)) throw new Error(`${place} does not end in ${LISTEN}`)
  write(file, `${code.text.replace(LISTEN, '')}export { app }\n`)
  for (const { text } of following) {
    const [comment, name] = /^<!-- (\S+) -->\n/.exec(text) ?? []
    if (comment) write(join(dirname(file), name), text.slice(comment.length))
  }
}

/** Gives the compiler's complaints. */
function compile(examples: Example[], compilerOptions: object): string {
  const { options, errors } = ts.convertCompilerOptionsFromJson(compilerOptions, projectPath())
  const program = ts.createProgram(
    examples.map(({ file }) => file),
    options
  )
  const diagnostics = [
    ...errors,
    ...ts.getPreEmitDiagnostics(program),
    ...program.emit().diagnostics
  ]
  return ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options))
}

async function checkAnswer(t: Test, response: Response, { status, headers, body }: Exchange) {
  const text = await response.text()
  t.equal(response.status, status, 'status', { text })
  for (const [name, value] of headers) t.equal(response.headers.get(name), value, name)
  if (body.startsWith('message: '))
    t.equal(JSON.parse(text).message, body.slice('message: '.length), 'message')
  else if (/^application\/(?:problem\+)?json/.test(response.headers.get('content-type') ?? ''))
    t.strictSame(JSON.parse(text), JSON.parse(body), 'body')
  else t.equal(text.trimEnd(), body, 'body')
}

async function run(t: Test, { file, following }: Example) {
  const start = () =>
    import(pathToFileURL(file.replace(/ts$/, 'js')).href) as Promise<{ app: FastifyInstance }>
  const failure = following.find(({ text }) => text.startsWith('StartupError: '))
  if (failure)
    return void t.equal(await start().then(() => 'it started', String), failure.text.trimEnd())

  const { app } = await start()
  t.teardown(() => app.close())
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  const exchanges = following
    .filter(({ language }) => language === 'sh')
    .flatMap(({ text }) => exchangesIn(text))
  const jar = new Map<string, string>()
  t.ok(exchanges.length > 0, 'it shows an answer')
  for (const exchange of exchanges) {
    await t.test(exchange.command, async (t) =>
      checkAnswer(t, await send(exchange.command, origin, jar), exchange)
    )
  }
}

// The type check alone can outlast tap's default on a busy machine.
const timeout = 300_000
tap.setTimeout(timeout)

const examples = pages.flatMap(examplesOf)
rmSync(FOLDER, { recursive: true, force: true })
examples.forEach(save)

await tap.test("the examples compile with the README's tsconfig.json", { timeout }, async (t) => {
  const { compilerOptions } = JSON.parse(
    blocksOf('README.md').find(({ language }) => language === 'json')!.text
  )
  const typed = examples.filter(({ code }) => code.language === 'ts')
  const standard = typed.filter(({ code }) => code.text.includes('@Args('))
  t.equal(
    compile(
      typed.filter((example) => !standard.includes(example)),
      compilerOptions
    ),
    ''
  )
  t.equal(
    compile(standard, {
      ...compilerOptions,
      experimentalDecorators: false,
      emitDecoratorMetadata: false
    }),
    '',
    'those with @Args, as standard decorators'
  )
})

for (const example of examples)
  await tap.test(`${example.place} does what the page shows`, (t) => run(t, example))
