// Joins what tsc wrote to build/lib into dist. Node loads a few files much sooner than a few hundred.
import { readFileSync } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import { dts } from 'rollup-plugin-dts'

/** Hands tsc's source maps to rollup, so that those in dist lead to the files in lib. */
const tscSourceMaps = {
  name: 'tsc-source-maps',
  load: (file) => ({
    code: readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*$/m, ''),
    map: readFileSync(`${file}.map`, 'utf8')
  })
}

/** A chunk takes the name of its last module, which would be a poor one for the main chunk. */
const chunkFileNames = ({ moduleIds }) =>
  moduleIds.includes(resolve('build/lib/plugin.js')) ? 'core.js' : '[name].js'

let exportedValues = []

const noteExportedValues = {
  name: 'note-exported-values',
  generateBundle(_options, files) {
    exportedValues = files['index.js'].exports
  }
}

const markIfOnlyType = (entry) =>
  entry.startsWith('type ') || exportedValues.includes(entry.split(' as ').at(-1))
    ? entry
    : `type ${entry}`

/** rollup-plugin-dts exports a class as a value, also where lib exports only its type. */
const typeOnlyClasses = {
  name: 'type-only-classes',
  renderChunk: (code) =>
    code.replace(/(?<=^export \{ ).*(?= \};$)/m, (list) =>
      list.split(', ').map(markIfOnlyType).join(', ')
    )
}

// Only types come from this package, so they are bundled and it is not installed.
const STANDARD_SCHEMA = '@standard-schema/spec'
const licence = readFileSync(`node_modules/${STANDARD_SCHEMA}/LICENSE`, 'utf8')
const banner = `/*\nThe Standard Schema types are from ${STANDARD_SCHEMA}.\n\n${licence}*/`

const shared = {
  external: (id) => id !== STANDARD_SCHEMA && !id.startsWith('.') && !isAbsolute(id),
  onwarn(warning) {
    // The lint refuses circles, and says more about them.
    if (warning.code !== 'CIRCULAR_DEPENDENCY') throw new Error(warning.message)
  }
}

export default [
  {
    ...shared,
    input: {
      index: './build/lib/index.js',
      // No export of the package: the tests compare this catalogue with the manual.
      errors: './build/lib/errors.js',
      'cli/main': './build/lib/cli/main.js'
    },
    preserveEntrySignatures: 'strict',
    output: {
      dir: 'dist',
      chunkFileNames,
      minifyInternalExports: false,
      hoistTransitiveImports: false,
      // The package has lib too, so the maps need no copy of it.
      sourcemap: true,
      sourcemapExcludeSources: true
    },
    plugins: [tscSourceMaps, noteExportedValues]
  },
  {
    ...shared,
    input: './build/lib/index.d.ts',
    output: { file: 'dist/index.d.ts', banner },
    plugins: [dts({ includeExternal: [STANDARD_SCHEMA] }), typeOnlyClasses]
  }
]
