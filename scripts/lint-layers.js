// ESLint rules for the layers of lib. Type-only imports count like any other.
import { readFileSync, statSync } from 'node:fs'
import { dirname, relative, resolve, sep } from 'node:path'
import ts from 'typescript'

/** Bottom up. A file imports from its own layer and from those before it. */
const LAYERS = [
  'base',
  'reflection',
  'types',
  'conversion',
  'binding',
  'annotations',
  'source-types',
  'request',
  'resolvers',
  'results',
  'mapping',
  'dispatch',
  'openapi',
  'plugin'
]

/** The other files directly in lib are the base. */
const PLUGIN_FILES = ['index.ts', 'options.ts', 'plugin.ts', 'registration.ts']

const layersUpTo = (layer) => LAYERS.slice(0, LAYERS.indexOf(layer) + 1)

/**
 * The command stands beside the layers. Others load it only by `import()`, outside a normal start.
 */
const COMMAND = 'cli'
const OPEN_TO_COMMAND = [...layersUpTo('types'), 'source-types', COMMAND]

const WITHOUT_FASTIFY = layersUpTo('binding')
const FASTIFY_PACKAGE = /^(fastify($|[/-])|@fastify\/)/

function layerOf(file, root) {
  const [first, ...rest] = relative(root, file).split(sep)
  if (rest.length > 0) return first
  return PLUGIN_FILES.includes(first) ? 'plugin' : 'base'
}

const isRelative = (specifier) => specifier.startsWith('.')

const sourceFileOf = (specifier, importer) =>
  resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'))

/** Calls `visit` with the specifier's node for each way of naming another module. */
function onImports(visit) {
  const onNode = (node) => {
    if (typeof node.source?.value === 'string') visit(node.source)
  }
  return {
    ImportDeclaration: onNode,
    ExportNamedDeclaration: onNode,
    ExportAllDeclaration: onNode,
    ImportExpression: onNode,
    TSImportType: onNode
  }
}

function mayImport(from, to, isDynamic) {
  if (from === COMMAND) return OPEN_TO_COMMAND.includes(to)
  if (to === COMMAND) return isDynamic && from === 'source-types'
  return layersUpTo(from).includes(to)
}

const rootOption = [{ type: 'string', description: 'The folder that holds the layers' }]

const order = {
  meta: {
    type: 'problem',
    schema: rootOption,
    messages: {
      unknown: 'The folder {{from}} is no layer. Give it a place in scripts/lint-layers.js.',
      upward: 'The layer {{from}} may not import from {{to}}.',
      fastify: 'The layer {{from}} knows nothing of Fastify.'
    }
  },
  create(context) {
    const [root] = context.options
    const from = layerOf(context.filename, root)
    if (from !== COMMAND && !LAYERS.includes(from)) {
      return { Program: (node) => context.report({ node, messageId: 'unknown', data: { from } }) }
    }
    return onImports((node) => {
      if (isRelative(node.value)) {
        const to = layerOf(sourceFileOf(node.value, context.filename), root)
        if (!mayImport(from, to, node.parent.type === 'ImportExpression')) {
          context.report({ node, messageId: 'upward', data: { from, to } })
        }
      } else if (WITHOUT_FASTIFY.includes(from) && FASTIFY_PACKAGE.test(node.value)) {
        context.report({ node, messageId: 'fastify', data: { from } })
      }
    })
  }
}

/** By file. An entry has the time of its file's last change, since an editor's ESLint runs on. */
const knownImports = new Map()

function filesImportedBy(file) {
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs
  if (changedAt === undefined) return []
  if (knownImports.get(file)?.changedAt !== changedAt) {
    const files = ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.map(({ fileName }) => fileName)
      .filter(isRelative)
      .map((specifier) => sourceFileOf(specifier, file))
    knownImports.set(file, { changedAt, files })
  }
  return knownImports.get(file).files
}

/** The shortest chain of imports from one file to another, both included, if there is one. */
function chainOfImports(start, end) {
  const chains = new Map([[start, [start]]])
  for (const [file, chain] of chains) {
    if (file === end) return chain
    for (const next of filesImportedBy(file)) {
      if (!chains.has(next)) chains.set(next, [...chain, next])
    }
  }
  return undefined
}

const noCircle = {
  meta: {
    type: 'problem',
    schema: rootOption,
    messages: { circle: 'This import leads back here: {{chain}}.' }
  },
  create({ filename, options: [root], report }) {
    return onImports((node) => {
      if (!isRelative(node.value)) return
      const files = chainOfImports(sourceFileOf(node.value, filename), filename)
      if (!files) return
      const chain = files.map((file) => relative(root, file).replaceAll(sep, '/')).join(' > ')
      report({ node, messageId: 'circle', data: { chain } })
    })
  }
}

export default { rules: { order, 'no-circle': noCircle } }
