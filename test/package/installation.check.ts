// `npm run test:install`: installs the package as a user would, so it needs the npm registry and git.
import { cpSync, existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import tap, { type Test } from 'tap'
import { projectPath } from '../support/app.js'
import { COMPILERS, testCompilers } from '../toolchains/compilers.js'
import { ANSWERS, METADATA, Project, TSC } from '../toolchains/project.js'

const LINTERS = ['publint@0.3.25', '@arethetypeswrong/cli@0.18.5']
const BUDGET = 4 * 1024 * 1024

tap.setTimeout(30 * 60_000)
const slow = { timeout: 15 * 60_000 }

const install = (project: Project, ...packages: string[]) =>
  project.run('npm', 'install', '--no-audit', '--no-fund', ...packages)

/** The bytes in the files, and the bytes of disk that they and their folders take, in blocks of 4 KiB. */
function sizeOf(folder: string) {
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((entry) => lstatSync(join(folder, entry)))
    .filter((entry) => !entry.isSymbolicLink())
  const sum = (sizes: number[]) => sizes.reduce((total, size) => total + size, 0)
  return {
    content: sum(entries.map((entry) => (entry.isFile() ? entry.size : 0))),
    disk: sum(entries.map((entry) => (entry.isFile() ? Math.ceil(entry.size / 4096) : 1) * 4096))
  }
}

/** A repository of the files as they are now, committed or not. */
async function copyOfCheckout(): Promise<Project> {
  const copy = Project.temporary(tap)
  const files = await copy.run(
    'git',
    '-C',
    projectPath(),
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard'
  )
  for (const file of files.split('\0'))
    if (file !== '' && existsSync(projectPath(file))) cpSync(projectPath(file), copy.path(file))
  await copy.run('git', 'init', '--quiet')
  await copy.run('git', 'add', '--all')
  await copy.run(
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '--quiet',
    '--message=copy'
  )
  return copy
}

/** Installs the package beside Fastify alone, and runs a controller there. */
async function testInstallation(test: Test, project: Project, source: string): Promise<void> {
  await install(project, 'fastify@5')
  const before = sizeOf(project.path('node_modules'))
  await install(project, source)
  const after = sizeOf(project.path('node_modules'))
  for (const measure of ['content', 'disk'] as const) {
    const added = after[measure] - before[measure]
    test.ok(added <= BUDGET, `it adds ${Math.round(added / 1024)} KiB of ${measure} to Fastify`)
  }
  test.notOk(
    existsSync(project.path('node_modules/class-validator')),
    'class-validator is optional'
  )
  test.strictSame(
    readdirSync(project.path('node_modules/fastify-web-mvc')).filter(
      (entry) => entry !== 'node_modules'
    ),
    ['LICENSE', 'README.md', 'dist', 'package.json']
  )

  const app = new Project(project.path('app')).withConsumers()
  test.equal(
    await app.compile(TSC, ['metadata.ts'], {
      ...METADATA,
      typeRoots: [projectPath('node_modules/@types')]
    }),
    ''
  )
  test.strictSame(await app.answers('out/metadata.js'), ANSWERS, 'a controller runs')
  test.strictSame(await app.answers('plain.js'), ANSWERS, 'plain JavaScript runs')
  test.equal(await app.node('required.cjs'), '42\n', 'require() works')
}

const repository = await copyOfCheckout()
const installed = Project.temporary(tap)
const { name, version } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'))
const tarball = repository.path(`${name}-${version}.tgz`)

await tap.test('from a git URL', slow, (test) =>
  testInstallation(test, Project.temporary(test), `git+${pathToFileURL(repository.folder).href}`)
)

await tap.test('from npm pack', slow, async (test) => {
  await repository.run('npm', 'ci', '--no-audit', '--no-fund', '--ignore-scripts')
  await repository.run('npm', 'pack')
  await testInstallation(test, installed, tarball)
})

await tap.test(
  "the bundle passes the tests of Spring's answers, of OpenAPI and of the public API",
  slow,
  async (test) => {
    cpSync(projectPath('build/test'), repository.path('build/test'), { recursive: true })
    for (const file of ['conformance/conformance', 'openapi/schemas', 'package/public-api'])
      await test.resolves(repository.node(`build/test/${file}.test.js`), file)
  }
)

await tap.test('each compiler', slow, async (test) => {
  await install(installed, ...COMPILERS)
  await testCompilers(test, installed)
})

await tap.test('publint and are-the-types-wrong have no complaint', slow, async (test) => {
  const linters = Project.temporary(test)
  await install(linters, ...LINTERS)
  test.match(
    await linters.run(linters.path('node_modules/.bin/publint'), tarball, '--strict'),
    'All good'
  )
  await test.resolves(
    linters.run(
      linters.path('node_modules/.bin/attw'),
      tarball,
      '--profile',
      'esm-only',
      '--no-definitely-typed'
    )
  )
})
