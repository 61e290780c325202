import type { Test } from 'tap'
import { blocksOf, blocksUnder } from '../docs/pages.js'
import { Project } from '../toolchains/project.js'
import { Reader } from './reader.js'

const TUTORIAL = 'docs/tutorial.md'
const TESTING = 'docs/testing.md'
const EXISTING = 'Start from an existing app'

const timeout = 10 * 60_000

const steps = (...numbers: number[]) =>
  numbers.flatMap((number) => blocksUnder(TUTORIAL, `${number}. `))

/** A CommonJS app with a route of its own, and the lines that a reader adds to it. */
const existingApp = (imports: string, registration: string) => `
import Fastify from 'fastify'
${imports}
const app = Fastify()
app.get('/health', () => ({ up: true }))
${registration}
app.listen({ port: 3000 }).then(() => console.log('Listening'))
`

const EXISTING_CONFIG = {
  compilerOptions: {
    target: 'ES2022',
    module: 'NodeNext',
    strict: true,
    skipLibCheck: true,
    outDir: 'dist',
    experimentalDecorators: true
  },
  include: ['src']
}

async function fromEmptyFolder(test: Test, tarball: string): Promise<void> {
  const reader = new Reader(Project.temporary(test), tarball)
  const lastLine = blocksUnder(TUTORIAL, EXISTING)[0].line
  await reader.follow(
    test,
    blocksOf(TUTORIAL).filter(({ line }) => line < lastLine)
  )
  for (const heading of ['With node:test', 'With vitest', 'With Jest', 'Through swc']) {
    await reader.follow(test, blocksUnder(TESTING, heading))
  }
}

async function fromExistingApp(test: Test, tarball: string): Promise<void> {
  const project = Project.temporary(test, 'commonjs')
  const reader = new Reader(project, tarball)
  const [installation, imports, registration, command] = blocksUnder(TUTORIAL, EXISTING)
  await reader.type(test, 'npm install fastify@5 typescript@5.9.3 @types/node')
  project.write('tsconfig.json', JSON.stringify(EXISTING_CONFIG))
  project.write('src/main.ts', existingApp(imports.text, registration.text))
  await reader.follow(test, [installation, steps(2)[0], command])
  await reader.type(test, 'npx tsx watch --include src src/main.ts')
  const [method, calls] = steps(3)
  await reader.follow(test, [method, command, calls])
  await reader.call(test, 'curl localhost:3000/health\n# 200 {"up":true}')

  await reader.type(test, 'npx tsc')
  for (const heading of ['With Jest', 'Through ts-jest']) {
    await reader.follow(test, blocksUnder(TESTING, heading))
  }
}

/** Follows the tutorial and the page on testing with the packed package. It needs the registry. */
export async function testRecipes(test: Test, tarball: string): Promise<void> {
  test.jobs = 2
  await Promise.all([
    test.test('from an empty folder', { timeout }, (test) => fromEmptyFolder(test, tarball)),
    test.test('from an existing app', { timeout }, (test) => fromExistingApp(test, tarball))
  ])
}
