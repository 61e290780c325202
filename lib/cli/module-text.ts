import { isClassImport, type ClassImport, type Reading } from '../source-types/module-format.js'
import { isObject } from '../values.js'
import { compareText } from './paths.js'

export const HEADER =
  '// Written by `fastify-web-mvc types`. Do not edit it: run that command again.'

const WIDTH = 100

/** What these hold has a line for each item, so that a change touches only its own line. */
const LISTED = [
  'controllers',
  'methods',
  'parameters',
  'types',
  'properties',
  'modules',
  'fingerprints'
]

/** Text that is written as it is. */
class Code {
  constructor(readonly text: string) {}
}

const isIdentifier = (text: string): boolean => /^[A-Za-z_$][\w$]*$/.test(text)

function quoted(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\"|'|\\./g, (match) => ({ '\\"': '"', "'": "\\'" })[match] ?? match)
    .replace(/[\u2028\u2029]/g, (match) => `\\u${match.charCodeAt(0).toString(16)}`)
  return `'${escaped}'`
}

function keyText(key: string): string {
  // In a literal, only the computed form makes a property of this name.
  if (key === '__proto__') return `[${quoted(key)}]`
  return isIdentifier(key) ? key : quoted(key)
}

function importsIn(data: unknown, specifiers = new Set<string>()): Set<string> {
  if (isClassImport(data)) specifiers.add(data.from)
  else if (isObject(data)) for (const value of Object.values(data)) importsIn(value, specifiers)
  return specifiers
}

/** `./pets/owner.controller.js` is `ownerControllerModule`, with its folders if it needs them. */
function namespaceNames(specifiers: readonly string[]): Map<string, string> {
  const nameOf = (specifier: string, segments: number): string => {
    const path = specifier
      .replace(/\.[cm]?[jt]sx?$/, '')
      .split('/')
      .slice(-segments)
      .join('/')
    const words = [...(path.match(/[A-Za-z][A-Za-z\d]*|\d+/g) ?? ['source']), 'module']
    const name = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
    return /^\d/.test(name) ? `source${name}` : name.charAt(0).toLowerCase() + name.slice(1)
  }
  const shortNames = specifiers.map((specifier) => nameOf(specifier, 1))
  const names = new Map<string, string>()
  const taken = new Set<string>()
  specifiers.forEach((specifier, index) => {
    const short = shortNames[index] as string
    const isShared = shortNames.indexOf(short) !== shortNames.lastIndexOf(short)
    const preferred = isShared ? nameOf(specifier, Infinity) : short
    let name = preferred
    for (let count = 2; taken.has(name); count++) name = `${preferred}${count}`
    taken.add(name)
    names.set(specifier, name)
  })
  return names
}

class Printer {
  constructor(private readonly namespaces: ReadonlyMap<string, string>) {}

  /** `key` is the one under which the value stands, and `column` where it starts. */
  print(value: unknown, key = '', indent = '', column = 0): string {
    if (value instanceof Code) return value.text
    if (isClassImport(value)) return this.#classGetter(value)
    if (!isObject(value)) return typeof value === 'string' ? quoted(value) : String(value)
    const isList = Array.isArray(value)
    const isListed = LISTED.includes(key)
    const inner = `${indent}  `
    const items = Object.entries(value)
      .filter(([, item]) => item !== undefined)
      .map(([name, item]) => {
        const label = isList ? '' : `${keyText(name)}: `
        // The keys of a listed object are the application's, and say nothing about layout.
        return label + this.print(item, isListed ? '' : name, inner, inner.length + label.length)
      })
    const [open, close] = isList ? '[]' : '{}'
    if (items.length === 0) return `${open}${close}`
    const line = isList ? `[${items.join(', ')}]` : `{ ${items.join(', ')} }`
    if (!isListed && !line.includes('\n') && column + line.length < WIDTH) return line
    return `${open}\n${items.map((item) => `${inner}${item},\n`).join('')}${indent}${close}`
  }

  /** A function, since the class's file may import this module and so not have run yet. */
  #classGetter({ from, path }: ClassImport): string {
    const steps = path.map((name) => (isIdentifier(name) ? `.${name}` : `[${quoted(name)}]`))
    return `() => ${this.namespaces.get(from)}${steps.join('')}`
  }
}

/**
 * The module's source. It imports namespaces, so that it still loads after a class was renamed, and
 * start-up can read the sources again.
 */
export function moduleText({ format, controllers, types, sources }: Reading): string {
  const namespaces = namespaceNames([...importsIn([controllers, types])].sort(compareText))
  const { fingerprints, ...job } = sources
  const origin = {
    ...job,
    locate: new Code('() => new Error()'),
    load: new Code(
      '(path: string): Promise<unknown> => import(/* @vite-ignore */ /* webpackIgnore: true */ path)'
    ),
    modules: Object.fromEntries(
      [...namespaces].map(([from, name]) => [from, new Code(`() => ${name}`)])
    ),
    fingerprints
  }
  return [
    HEADER,
    '',
    "import type { SourceTypes } from 'fastify-web-mvc'",
    ...[...namespaces].map(([from, name]) => `import * as ${name} from ${quoted(from)}`),
    '',
    '// prettier-ignore',
    `const types: SourceTypes = ${new Printer(namespaces).print({ format, controllers, types, origin })}`,
    '',
    'export default types',
    ''
  ].join('\n')
}

/** The text without what any edit of a source changes, and without a checkout's line ends. */
export function withoutFingerprints(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(/^ {4}fingerprints: \{\n(?: {6}'.*': '\w+',\n)*/m, '')
}
