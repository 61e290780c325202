import { readFileSync, rmSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import { tokenizer } from 'acorn'
import { dts } from 'rollup-plugin-dts'

// Joins what tsc wrote to build/lib into dist. A few files install smaller than a few hundred, and load sooner.

const isWordCharacter = (character) => /[\w$#/]/.test(character)

/** Drops comments and needless space. Names and lines stay, so a stack trace still leads to the code. */
function compact(code) {
  let result = ''
  let position = 0
  for (const { start, end } of tokenizer(code, { ecmaVersion: 'latest', sourceType: 'module' })) {
    const gap = code.slice(position, start)
    const token = code.slice(start, end)
    // Two words, or two operators, would run together.
    const needsSpace =
      gap !== '' &&
      isWordCharacter(code[position - 1]) === isWordCharacter(token[0]) &&
      !/[,;(){}[\]]/.test(code[position - 1] + token[0])
    result += (gap.includes('\n') ? '\n' : needsSpace ? ' ' : '') + token
    position = end
  }
  return `${result.trimStart()}\n`
}

let values = []

const javascript = {
  name: 'javascript',
  renderStart: () => rmSync('dist', { recursive: true, force: true }),
  renderChunk(code, { isEntry, exports }) {
    if (isEntry) values = exports
    return compact(code)
  }
}

/** rollup-plugin-dts exports a class as a value, also where lib exports only its type. */
const typeOnlyClasses = {
  name: 'type-only-classes',
  renderChunk: (code) =>
    code.replace(/(?<=^export \{ ).*(?= \};$)/m, (list) =>
      list
        .split(', ')
        .map((entry) => (values.includes(entry.split(' as ').at(-1)) ? entry : `type ${entry}`))
        .join(', ')
    )
}

// Only types come from this package, so they are bundled and it is not installed.
const STANDARD_SCHEMA = '@standard-schema/spec'
const banner = `/*\nThe Standard Schema types are from ${STANDARD_SCHEMA}.\n\n${readFileSync(`node_modules/${STANDARD_SCHEMA}/LICENSE`, 'utf8')}*/`

const shared = {
  external: (id) => id !== STANDARD_SCHEMA && !id.startsWith('.') && !isAbsolute(id),
  onwarn(warning) {
    if (warning.code !== 'CIRCULAR_DEPENDENCY') throw new Error(warning.message)
  }
}

export default [
  {
    ...shared,
    input: './build/lib/index.js',
    output: {
      dir: 'dist',
      chunkFileNames: ({ isDynamicEntry }) => (isDynamicEntry ? '[name].js' : 'core.js'),
      minifyInternalExports: false,
      hoistTransitiveImports: false
    },
    plugins: [javascript]
  },
  {
    ...shared,
    input: './build/lib/index.d.ts',
    output: { file: 'dist/index.d.ts', banner },
    plugins: [dts({ includeExternal: [STANDARD_SCHEMA] }), typeOnlyClasses]
  }
]
