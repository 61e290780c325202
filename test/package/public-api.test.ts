// After a change to the public API that is meant, `npm run snapshot` rewrites public-api.txt.
import { readFileSync, writeFileSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import * as exported from 'fastify-web-mvc'
import { rollup } from 'rollup'
import { dts } from 'rollup-plugin-dts'
import tap from 'tap'
import ts from 'typescript'
import { projectPath } from '../support/app.js'

const BUNDLED = ['@standard-schema/spec']
const SNAPSHOT = projectPath('test/package/public-api.txt')

/** The exported names, then their declarations and all that those refer to: sorted, and without comments. */
async function publicApi(): Promise<string> {
  const external = (id: string) => !BUNDLED.includes(id) && !id.startsWith('.') && !isAbsolute(id)
  const bundle = await rollup({
    input: projectPath('dist/index.d.ts'),
    plugins: [dts({ includeExternal: BUNDLED })],
    external,
    onwarn() {}
  })
  const [{ code, exports }] = (await bundle.generate({})).output
  const file = ts.createSourceFile('index.d.ts', code, ts.ScriptTarget.Latest)
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed })
  const declarations = file.statements
    .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
    .map((statement) =>
      printer.printNode(ts.EmitHint.Unspecified, statement, file).replace(/^ *#private;\n/m, '')
    )
  const names = [...new Set([...exports, ...Object.keys(exported)])].map(
    (name) => `export ${name in exported ? 'value' : 'type'} ${name}`
  )
  return `${[...names.sort(), '', ...declarations.sort()].join('\n')}\n`
}

tap.test('the public API is the one in the snapshot', async (test) => {
  const api = await publicApi()
  if (process.argv.includes('--update')) writeFileSync(SNAPSHOT, api)
  test.equal(api, readFileSync(SNAPSHOT, 'utf8').replaceAll('\r\n', '\n'))
})
