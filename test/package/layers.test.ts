import { join } from 'node:path'
import { Linter } from 'eslint'
import tap, { type Test } from 'tap'
import tseslint from 'typescript-eslint'
import { temporaryFolder } from '../support/folders.js'
import { importScript } from '../support/scripts.js'

const { default: layers } = await importScript('lint-layers.js')

/** What the rules say of the first of the files, whose paths start inside lib. */
function complaints(test: Test, files: Record<string, string>): string[] {
  const root = temporaryFolder(test, files)
  const [[file, code]] = Object.entries(files)
  const config: Linter.Config = {
    files: ['**/*.ts'],
    languageOptions: { parser: tseslint.parser },
    plugins: { layers },
    rules: { 'layers/order': ['error', root], 'layers/no-circle': ['error', root] }
  }
  return new Linter({ cwd: root })
    .verify(code, config, join(root, file))
    .map(({ message }) => message)
}

tap.test('a file may import from its layer and from those below', async (test) => {
  for (const [file, code] of [
    ['binding/a.ts', "import './b.js'; import '../types/from/c.js'; import '../errors.js'"],
    ['request/a.ts', "import 'fastify'"],
    ['plugin.ts', "import './openapi/a.js'"],
    ['cli/a.ts', "import '../types/a.js'; import '../source-types/a.js'; import './b.js'"],
    ['source-types/a.ts', "await import('../cli/a.js')"]
  ]) {
    test.strictSame(complaints(test, { [file]: code }), [], file)
  }
})

tap.test('no kind of import may go upward', async (test) => {
  for (const code of [
    "import { A } from '../binding/a.js'",
    "import type { A } from '../binding/a.js'",
    "export type { A } from '../binding/a.js'",
    "export * from '../binding/a.js'",
    "await import('../binding/a.js')",
    "type A = import('../binding/a.js').A"
  ]) {
    test.strictSame(
      complaints(test, { 'types/a.ts': code }),
      ['The layer types may not import from binding.'],
      code
    )
  }
})

tap.test('the base, the command, Fastify and new folders have their rules', async (test) => {
  for (const [file, code, complaint] of [
    ['errors.ts', "import './options.js'", 'The layer base may not import from plugin.'],
    ['cli/a.ts', "import '../binding/a.js'", 'The layer cli may not import from binding.'],
    [
      'source-types/a.ts',
      "import '../cli/a.js'",
      'The layer source-types may not import from cli.'
    ],
    [
      'binding/a.ts',
      "import type {} from 'fastify'",
      'The layer binding knows nothing of Fastify.'
    ],
    ['types/a.ts', "import '@fastify/busboy'", 'The layer types knows nothing of Fastify.'],
    ['new/a.ts', '', 'The folder new is no layer. Give it a place in scripts/lint-layers.js.']
  ]) {
    test.strictSame(complaints(test, { [file]: code }), [complaint], file)
  }
})

tap.test('a circle is refused, even one of types alone', async (test) => {
  const files = {
    'types/a.ts': "import type { B } from './b.js'",
    'types/b.ts': "export type { B } from './c.js'",
    'types/c.ts': "export type B = import('./a.js').A"
  }
  test.strictSame(complaints(test, files), [
    'This import leads back here: types/b.ts > types/c.ts > types/a.ts.'
  ])
})
