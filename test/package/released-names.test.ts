// released/public-api.txt is the snapshot of the last release. At a release, copy the new one there.
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import * as exported from 'fastify-web-mvc'
import tap from 'tap'
import ts from 'typescript'
import { projectPath } from '../support/app.js'

/** The exports of a file of types: `Name` for each, and `Name.member` for each member. */
function namesIn(program: ts.Program, file: string): string[] {
  const checker = program.getTypeChecker()
  const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!
  return checker.getExportsOfModule(module).flatMap((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias
    const members = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)]
      .flatMap((type) => type.getProperties())
      // The name of a member under a symbol differs from one compilation to the next.
      .filter(({ name }) => !name.startsWith('__@'))
    return [alias.name, ...members.map(({ name }) => `${alias.name}.${name}`)]
  })
}

const snapshot = readFileSync(projectPath('test/package/released/public-api.txt'), 'utf8')
const EXPORT_LINE = /^export (value|type) (\w+)\r?$/gm
const releasedExports = [...snapshot.matchAll(EXPORT_LINE)].map(([, kind, name]) => ({
  kind,
  name
}))

tap.test('each value of the last release is still exported', async (test) => {
  const values = releasedExports.filter(({ kind }) => kind === 'value').map(({ name }) => name)
  test.ok(values.includes('RestController'))
  test.strictSame(
    values.filter((name) => !(name in exported)),
    []
  )
})

tap.test('each of its types, options and members is still declared', async (test) => {
  const [released, current] = [projectPath('released.d.ts'), projectPath('dist/index.d.ts')]
  const names = releasedExports.map(({ name }) => name).filter((name) => name !== 'default')
  const releasedTypes = `${snapshot.replace(EXPORT_LINE, '')}\nexport { ${names.join(', ')} }`

  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] }
  const host = ts.createCompilerHost(options)
  host.readFile = (file) => (resolve(file) === released ? releasedTypes : ts.sys.readFile(file))
  const program = ts.createProgram([released, current], options, host)

  const [before, now] = [namesIn(program, released), namesIn(program, current)]
  for (const name of ['MvcOptions.scan', 'ResponseEntity.ok', 'ResponseEntity.etag', 't.uuid']) {
    test.ok(before.includes(name), `the comparison sees ${name}`)
  }
  test.strictSame(
    before.filter((name) => !now.includes(name)),
    []
  )
})
