// `npm run test:install` installs the package as a user would. It needs the npm registry and git.
import { createHash } from 'node:crypto'
import { cpSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import tap, { type Test } from 'tap'
import { testRecipes } from '../recipes/installed.js'
import { projectPath } from '../support/app.js'
import { COMPILERS, testCompilers } from '../toolchains/compilers.js'
import { ANSWERS, METADATA, Project, TSC } from '../toolchains/project.js'

const LINTERS = ['publint@0.3.25', '@arethetypeswrong/cli@0.18.5']

tap.setTimeout(30 * 60_000)
const slow = { timeout: 15 * 60_000 }

const install = (project: Project, ...packages: string[]) =>
  project.run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages)

/** A hash of each file, by its path. */
function hashesIn(folder: string): Record<string, string> {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((entry) =>
    statSync(join(folder, entry)).isFile()
  )
  const hashOf = (file: string) =>
    createHash('sha256')
      .update(readFileSync(join(folder, file)))
      .digest('hex')
  return Object.fromEntries(files.map((file) => [file, hashOf(file)]))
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
  for (const file of files.split('\0')) {
    if (file !== '' && existsSync(projectPath(file))) cpSync(projectPath(file), copy.path(file))
  }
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
  await install(project, 'fastify@5', source)
  for (const name of ['class-validator', 'typescript', '@standard-schema/spec']) {
    test.notOk(existsSync(project.path(`node_modules/${name}`)), `${name} is not installed`)
  }
  test.strictSame(
    readdirSync(project.path('node_modules/fastify-web-mvc')).filter(
      (entry) => entry !== 'node_modules'
    ),
    ['LICENSE', 'README.md', 'dist', 'lib', 'package.json']
  )
  test.strictSame(
    hashesIn(project.path('node_modules/fastify-web-mvc/dist')),
    hashesIn(projectPath('dist')),
    'its files are those that the tests run against'
  )

  test.match(
    await project.run('npx', '--no', '--', 'fastify-web-mvc', '--help'),
    'Usage: fastify-web-mvc types',
    'the command runs'
  )

  const app = new Project(project.path('app')).withConsumers()
  test.equal(
    await app.compile(TSC, ['metadata.ts'], {
      ...METADATA,
      skipLibCheck: false,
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
  // The installation from git has shown that it builds with packages of its own.
  symlinkSync(projectPath('node_modules'), repository.path('node_modules'), 'junction')
  await repository.run('npm', 'pack')
  await testInstallation(test, installed, tarball)
})

await tap.test('each compiler', slow, async (test) => {
  await install(installed, ...COMPILERS)
  await testCompilers(test, installed)
})

await tap.test('the tutorial and the testing recipes', slow, (test) => testRecipes(test, tarball))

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
