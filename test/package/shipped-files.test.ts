import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { promisify } from 'node:util'
import tap from 'tap'
import ts from 'typescript'
import { projectPath } from '../support/app.js'

const DIST = projectPath('dist')
const read = (file: string) => readFileSync(file, 'utf8')
const manifest = JSON.parse(read(projectPath('package.json')))

const filesEndingIn = (ending: string) =>
  readdirSync(DIST, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(DIST, file))

/** The files of the project that a shipped file was made from. */
function sourcesOf(file: string): string[] {
  const [, mapName] = /^\/\/# sourceMappingURL=(.*)$/m.exec(read(file))!
  const { sources } = JSON.parse(read(join(dirname(file), mapName))) as { sources: string[] }
  return sources.map((source) =>
    relative(projectPath(), resolve(dirname(file), source)).replaceAll(sep, '/')
  )
}

/** What a file's import and export statements name. An `import()` is left out. */
function staticImportsOf(file: string): string[] {
  return ts
    .createSourceFile(file, read(file), ts.ScriptTarget.Latest)
    .statements.filter((node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    .flatMap(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral | undefined)?.text ?? [])
}

const packagesImportedBy = (file: string) =>
  staticImportsOf(file)
    .filter((specifier) => !specifier.startsWith('.') && !isBuiltin(specifier))
    .map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)![0])

function filesLoadedBy(entry: string): string[] {
  const files = new Set([entry])
  for (const file of files) {
    for (const specifier of staticImportsOf(file)) {
      if (specifier.startsWith('.')) files.add(resolve(dirname(file), specifier))
    }
  }
  return [...files]
}

const alwaysInstalled = Object.keys({
  ...manifest.dependencies,
  ...manifest.peerDependencies
}).filter((name) => !manifest.peerDependenciesMeta[name]?.optional)

const isMissing = (name: string) => !alwaysInstalled.includes(name)

tap.test('each source map leads to files that the package has', async (test) => {
  const sources = filesEndingIn('.js').flatMap(sourcesOf)
  const isShipped = (source: string) =>
    manifest.files.includes(source.split('/')[0]) && existsSync(projectPath(source))
  test.ok(sources.includes('lib/plugin.ts'))
  test.strictSame(
    sources.filter((source) => !isShipped(source)),
    []
  )
})

tap.test('with --enable-source-maps, a stack trace names the line in lib', async (test) => {
  const program = `
    import Fastify from 'fastify'
    import mvc from 'fastify-web-mvc'
    await Fastify().register(mvc, { controllers: 1 }).ready().catch((error) => console.log(error.stack))`
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--enable-source-maps', '--input-type=module', '--eval', program],
    { cwd: projectPath() }
  )
  const [, file, line] = /(lib[\\/]\S+\.ts):(\d+):\d+/.exec(stdout)!
  test.match(read(projectPath(file)).split('\n')[Number(line) - 1], /\b(new|throw|return) /)
})

tap.test(
  'a normal start loads neither OpenAPI, the command, nor an optional peer',
  async (test) => {
    const loaded = filesLoadedBy(join(DIST, 'index.js'))
    test.strictSame(
      loaded.flatMap(sourcesOf).filter((source) => /^lib\/(openapi|cli)\//.test(source)),
      ['lib/openapi/swagger-plugin.ts'],
      'but for the file that looks for @fastify/swagger'
    )
    test.strictSame(loaded.flatMap(packagesImportedBy).filter(isMissing), [])
  }
)

tap.test('no class was renamed to avoid a clash, since messages show their names', async (test) => {
  const renamed = filesEndingIn('.js').flatMap((file) => read(file).match(/\bclass \w+\$\d/g) ?? [])
  test.strictSame(renamed, [])
})

tap.test('each dependency is used', async (test) => {
  const code = filesEndingIn('.js').map(read).join('\n')
  const isUsed = (name: string) => code.includes(`'${name}'`) || code.includes(`'${name}/`)
  test.strictSame(
    Object.keys(manifest.dependencies).filter((name) => !isUsed(name)),
    []
  )
})

tap.test('the types need only what is installed with the package', async (test) => {
  test.strictSame(filesEndingIn('.d.ts').flatMap(packagesImportedBy).filter(isMissing), [])
})

tap.test('the types have no internal member', async (test) => {
  test.strictSame(read(join(DIST, 'index.d.ts')).match(/.*@internal.*/g), null)
})
