import { mismatch } from '../../conversion/issue.js'
import { convertLeaf, leafOf, type LeafNode } from '../../conversion/leaves.js'
import { then } from '../../eventually.js'
import { isScalar } from '../../types/traits.js'
import { isObject, type Dictionary } from '../../values.js'
import type { BindingRun } from '../binding-run.js'
import type { Read } from '../reader.js'
import type { Syntax } from './syntax.js'

const isLong = (input: unknown): input is number =>
  typeof input === 'number' && Math.abs(input) > Number.MAX_SAFE_INTEGER

/** A JSON number beyond 2^53 has lost digits, which the text still has. */
function longNumberReader(node: LeafNode): Read<number> {
  if (isScalar(node, 'number')) {
    return (input, run) => {
      // Where the text is not known: JSON.stringify turns to exponents at 1e21.
      const wasRounded = run.jsonSources()?.wasRounded(input) ?? Math.abs(input) < 1e21
      return wasRounded ? mismatch(input, node) : convertLeaf(node, input)
    }
  }
  const takesDigits =
    node.kind === 'literal' || node.scalar.class === BigInt || node.scalar.fromNumber === String
  if (!takesDigits) return (input) => convertLeaf(node, input)
  return (input, run, _depth, _current, parent, key) => {
    const exact = run.jsonSources()?.exactAt(parent, key)
    return exact === undefined || Number(exact) !== input
      ? mismatch(input, node)
      : convertLeaf(node, String(exact))
  }
}

/** A number or a boolean was text once, too. */
function asText(value: unknown, parent: object, key: string | number, run: BindingRun): unknown {
  if (typeof value !== 'number') return typeof value === 'boolean' ? String(value) : value
  return run.jsonSources()?.spellingOf(value, parent, key) ?? String(value)
}

const isList = (input: unknown): input is unknown[] | Set<unknown> =>
  Array.isArray(input) || input instanceof Set

/**
 * Parsed JSON. A value must already be of the declared kind, except that a string is converted as
 * text.
 */
export const JSON_SYNTAX: Syntax<unknown> = {
  edits: false,
  takesInstances: false,
  isText: false,
  absent: undefined,

  shapeOf: (input) => (isList(input) ? 'list' : isObject(input) ? 'object' : 'value'),
  valueOf: (input) =>
    typeof input === 'object' && input !== null && !Array.isArray(input) ? undefined : input,
  withoutValue: (input) => input,
  entriesOf: (input) =>
    typeof input === 'object' && input !== null && !Array.isArray(input)
      ? (input as Dictionary)
      : undefined,
  itemsOf(input) {
    if (Array.isArray(input)) return { inputs: input, parent: input }
    return input instanceof Set ? { inputs: [...(input as Set<unknown>)] } : undefined
  },
  itemsAsSent: (input) => (Array.isArray(input) ? input : undefined),
  toPlain: (input) => input,
  textOf(input, { type, name }, _layout, run, parent) {
    if (Array.isArray(input)) return input.map((item, index) => asText(item, input, index, run))
    if (type.kind !== 'map' || !isObject(input)) return asText(input, parent, name, run)
    return Object.entries(input).map(([key, value]) => asText(value, input, key, run))
  },
  descend: (depth, run) => run.descend(depth),

  leafReader(node) {
    const readLong = longNumberReader(node)
    return {
      suspends: false,
      isReady: leafOf(node).accepts,
      read: (input, run, depth, current, parent, key) =>
        isLong(input) ? readLong(input, run, depth, current, parent, key) : convertLeaf(node, input)
    }
  },
  schemaInput: () => (input, run, depth) => run.checkDepth(input, depth),
  orNull: (_node, reader) => ({
    ...reader,
    read: (input, ...rest) =>
      input === null ? null : then(reader.read(input, ...rest), (value) => value ?? null)
  }),
  orOtherwiseWritten: (_node, reader) => reader,
  inSlot: (_node, reader) => reader,
  inField: (_field, reader) => reader
}

/** JSON in the text of a form's value, which edits what is there as the form's other names do. */
export const EMBEDDED_SYNTAX: Syntax<unknown> = { ...JSON_SYNTAX, edits: true }

/** A value that the application has made, such as a default or the result of a `@Transform`. */
export const VALUE_SYNTAX: Syntax<unknown> = { ...JSON_SYNTAX, takesInstances: true }
