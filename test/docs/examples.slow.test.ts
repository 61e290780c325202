// PAGES=guards,errors runs the examples of only those pages whose paths have one of these words.
import { rmSync } from 'node:fs'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { FastifyInstance } from 'fastify'
import tap, { type Test } from 'tap'
import { projectPath } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'
import { exchangesIn, testExchanges } from './curl.js'
import { ExampleProject, examplesOf, usesTypes, type Example } from './examples.js'
import { blocksOf, pages } from './pages.js'

/** A Fastify app, or a Nest app on its FastifyAdapter. */
type App = FastifyInstance & { getHttpServer?: () => Server }

const FOLDER = projectPath('build/docs-examples')

async function run(t: Test, module: string, { following }: Example): Promise<void> {
  async function start(): Promise<App> {
    const example = await import(pathToFileURL(module).href)
    const app: App = await example.start()
    t.teardown(() => app.close())
    await app.listen({ host: '127.0.0.1', port: 0 })
    return app
  }

  const failure = following.find(({ text }) => text.startsWith('StartupError: '))
  if (failure) {
    t.equal(await start().then(() => 'it started', String), failure.text.trimEnd())
    return
  }

  let app!: App
  const warnings = await warningsDuring(async () => (app = await start()))
  const isShown = (warning: string) =>
    following.some(({ text }) => text.includes(warning.split(' ')[0]))
  t.strictSame(
    warnings.filter((warning) => !isShown(warning)),
    [],
    'it gives no warning that the page does not show'
  )

  const exchanges = following
    .filter(({ language }) => language === 'sh')
    .flatMap(({ text }) => exchangesIn(text))
  t.ok(exchanges.length > 0, 'it shows an answer')
  const { port } = (app.getHttpServer?.() ?? app.server).address() as AddressInfo
  await testExchanges(t, exchanges, `http://127.0.0.1:${port}`)
}

/** The README's settings, less those that say where its own files are. */
function readmeOptions(): object {
  const config = blocksOf('README.md').find(({ language }) => language === 'json')!
  const { rootDir, outDir, ...options } = JSON.parse(config.text).compilerOptions
  return options
}

/** An example with `types` gets no metadata, and one with `@Args` gets standard decorators. */
function projectsOf(examples: Example[]): ExampleProject[] {
  const usesArgs = ({ code }: Example) => code.text.includes('@Args(')
  const projects: ExampleProject[] = []
  for (const isStandard of [false, true]) {
    for (const hasTypes of [false, true]) {
      const name = `${isStandard ? 'standard' : 'legacy'}-${hasTypes ? 'types' : 'stated'}`
      const members = examples.filter(
        (example) => usesArgs(example) === isStandard && usesTypes(example) === hasTypes
      )
      const options = {
        ...readmeOptions(),
        experimentalDecorators: !isStandard,
        emitDecoratorMetadata: !isStandard && !hasTypes
      }
      if (members.length > 0) {
        projects.push(new ExampleProject(join(FOLDER, name), members, options))
      }
    }
  }
  return projects
}

// The type check alone can outlast tap's default on a busy machine.
const timeout = 300_000
tap.setTimeout(timeout)

const words = (process.env.PAGES ?? '').split(',')
const chosen = pages.filter((page) => words.some((word) => page.includes(word)))
rmSync(FOLDER, { recursive: true, force: true })

for (const project of projectsOf(chosen.flatMap(examplesOf))) {
  await tap.test(`${project.folder} compiles`, { timeout }, async (t) => {
    t.equal(await project.build(), '')
  })
  for (const example of project.examples) {
    await tap.test(`${example.place} does what the page shows`, (t) =>
      run(t, project.moduleOf(example), example)
    )
  }
}
