import { ANY_OBJECT } from '../../conversion/expectation.js'
import { keyStep, mismatch, Rejection } from '../../conversion/issue.js'
import { mapInOrder, then, type Eventually } from '../../eventually.js'
import type { MapNode, TypeNode } from '../../types/node.js'
import { isObject, objectOf } from '../../values.js'
import { REJECTED, type BindingRun } from '../binding-run.js'
import { generateItemsReader } from '../generated/items.js'
import type { Reader } from '../reader.js'
import type { Planner } from './syntax.js'

/** Reads what was sent into `entries`. An entry that fails is left out. */
export type ReadEntries<Input> = (
  sent: readonly (readonly [string, Input])[],
  parent: object,
  entries: Map<unknown, unknown>,
  run: BindingRun,
  depth: number
) => Eventually<Rejection | undefined>

/** Converts keys, and gives REJECTED for one that does not fit. */
function keysReader<Input>(
  node: TypeNode | undefined,
  planner: Planner<Input>
): (keys: string[], run: BindingRun) => Eventually<unknown[]> {
  if (!node) return (keys) => keys
  const { read } = planner.family.plainText.for(node)
  return (keys, run) =>
    mapInOrder(keys, (key) =>
      then(read(key, run, 0), (value) =>
        run.settle(value ?? mismatch(key, node), run.issues.length, keyStep(String(key)))
      )
    )
}

export function entriesReader<Input>(
  node: Pick<MapNode, 'key' | 'value' | 'isRecord'>,
  planner: Planner<Input>
): ReadEntries<Input> {
  const { syntax } = planner
  const readValues = generateItemsReader(syntax.inSlot(node.value, planner.for(node.value)))
  const readKeys = keysReader(node.key, planner)
  return (sent, parent, entries, run, depth) => {
    const names = sent.map(([name]) => name)
    // As an own key it would be harmless here, but not in the application's next Object.assign.
    if (node.isRecord && names.includes('__proto__')) {
      return mismatch('__proto__', { expected: 'key' })
    }
    return then(readKeys(names, run), (converted) => {
      const keys = node.isRecord
        ? converted.map((key) => (key === REJECTED ? key : String(key)))
        : converted
      const items = {
        parent,
        inputs: sent.map(([, input]) => input),
        current: keys.map((key) => entries.get(key)),
        keyAt: (position: number) => String(names[position])
      }
      return then(readValues(items, run, depth), (values) => {
        for (const [position, value] of values.entries()) {
          const key = keys[position]
          if (value !== undefined && value !== REJECTED && key !== REJECTED) entries.set(key, value)
        }
        return undefined
      })
    })
  }
}

/** A copy, since an initial value may be shared between instances. */
function entriesIn(current: unknown): Map<unknown, unknown> {
  return new Map(
    current instanceof Map
      ? (current as Map<unknown, unknown>)
      : Object.entries(isObject(current) ? current : {})
  )
}

export function mapReader<Input>(node: MapNode, planner: Planner<Input>): Reader<Input> {
  const { syntax } = planner
  const readEntries = entriesReader(node, planner)
  return {
    suspends: planner.suspends(node),
    read(input, run, depth, current) {
      const value = syntax.valueOf(input)
      if (value !== undefined && value !== '') {
        return mismatch(value, syntax.isText ? { expected: 'entries' } : ANY_OBJECT)
      }
      const parent = syntax.entriesOf(input)
      if (!parent) return undefined
      const sent =
        parent instanceof Map ? [...(parent as Map<string, Input>)] : Object.entries(parent)
      const entries = entriesIn(syntax.edits ? current : undefined)
      const refused = readEntries(sent, parent, entries, run, syntax.descend(depth, run))
      return then(
        refused,
        (rejection) => rejection ?? (node.isRecord ? objectOf(entries) : entries)
      )
    }
  }
}
