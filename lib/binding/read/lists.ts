import { sizeCheck } from '../../conversion/constraints.js'
import { indexStep, mismatch, Rejection } from '../../conversion/issue.js'
import { mapInOrder, then } from '../../eventually.js'
import type { ListNode, TupleNode, TypeNode } from '../../types/node.js'
import { alternativesOf, isScalar } from '../../types/traits.js'
import { REJECTED, type BindingRun } from '../binding-run.js'
import { generateItemsReader, stepAt } from '../generated/items.js'
import type { Items, Reader } from '../reader.js'
import type { ListLayout, Planner } from './syntax.js'

export function layoutOf<Input>(node: TypeNode, planner: Planner<Input>): ListLayout {
  if (node.kind !== 'list') return { splits: true, editsItems: false }
  const hasParts = (item: TypeNode): boolean =>
    item.kind === 'list' ||
    item.kind === 'tuple' ||
    item.kind === 'map' ||
    planner.readsFields(item)
  const editsItems = alternativesOf(node.item).every(hasParts)
  return {
    editsItems,
    hasBlankItems: node.item.isNullable === true || isScalar(node.item, 'string'),
    splits: node.splits && !editsItems && !planner.family.converters.makesItemsOf(node.item)
  }
}

/** The short way for the values of a repeated name. */
function quickReader<Input>(
  node: ListNode,
  { readQuickly }: Reader<Input>
): Reader<Input>['readQuickly'] {
  if (!readQuickly || node.isSet || node.constraints || node.item.kind === 'list') return undefined
  return (input) => {
    if (!Array.isArray(input)) return undefined
    const values = (input as Input[]).map(readQuickly)
    return values.some(isNoValue) ? undefined : values
  }
}

const isNoValue = (value: unknown): boolean => value === undefined || value === REJECTED

export function listReader<Input>(node: ListNode, planner: Planner<Input>): Reader<Input> {
  const { syntax, family } = planner
  const item = syntax.inSlot(node.item, planner.for(node.item))
  const readItems = generateItemsReader(item)
  const layout = layoutOf(node, planner)
  const checkSize = sizeCheck(node.constraints)

  /**
   * A list with a failed item is rejected whole, but the errors of its other items are still
   * collected.
   */
  function refuse(values: unknown[], items: Items<Input>, run: BindingRun): unknown {
    for (const [position, value] of values.entries()) {
      if (value !== undefined || run.hasGivenUp) continue
      const blank = mismatch(syntax.toPlain(items.inputs[position] as Input), node.item)
      run.settle(blank, run.issues.length, stepAt(items, position))
    }
    return then(family.checks.for(node)?.check(values, run), () => REJECTED)
  }

  function finish(values: unknown[], items: Items<Input>, run: BindingRun): unknown {
    if (values.some(isNoValue)) return refuse(values, items, run)
    if (!node.isSet) return values
    const set = new Set(values)
    return checkSize?.(set.size, values) ?? set
  }

  return {
    suspends: planner.suspends(node),
    readQuickly: quickReader(node, item),
    read(input, run, depth, current) {
      const items = syntax.itemsOf(input, layout, run, current) ?? mismatch(input, node)
      if (items instanceof Rejection) return items
      const inner = syntax.descend(depth, run)
      const wrongSize = checkSize?.(items.inputs.length, undefined)
      if (wrongSize) {
        return checkSize?.(items.inputs.length, run.checkDepth(syntax.toPlain(input), 0))
      }
      const values = readItems(items, run, inner)
      return values instanceof Promise
        ? values.then((all) => finish(all, items, run))
        : finish(values, items, run)
    }
  }
}

export function tupleReader<Input>(node: TupleNode, planner: Planner<Input>): Reader<Input> {
  const { syntax } = planner
  const types = [...node.items, ...(node.rest ? [node.rest] : [])]
  const readers = types.map((type) => syntax.inSlot(type, planner.for(type)))
  const layout = layoutOf(node, planner)
  const checkSize = sizeCheck(node.constraints)

  function fits({ inputs, keyAt }: Items<Input>): boolean {
    const last = inputs.length - 1
    const hasGaps = last >= 0 && keyAt !== undefined && keyAt(last) !== last
    return (
      !hasGaps &&
      inputs.length >= node.required &&
      (node.rest !== undefined || inputs.length <= node.items.length)
    )
  }

  return {
    suspends: planner.suspends(node),
    read(input, run, depth) {
      const items = syntax.itemsOf(input, layout, run)
      if (items instanceof Rejection) return items
      if (!items || !fits(items)) return mismatch(syntax.toPlain(input), node)
      const inner = syntax.descend(depth, run)
      const wrongSize = checkSize?.(items.inputs.length, undefined)
      if (wrongSize) return wrongSize
      const values = mapInOrder(items.inputs, (sent, index) => {
        if (run.hasGivenUp) return REJECTED
        const slot = Math.min(index, node.items.length)
        const mark = run.issues.length
        const read = (readers[slot] as Reader<Input>).read(
          sent,
          run,
          inner,
          undefined,
          items.parent,
          index
        )
        const orBlank = (value: unknown): unknown =>
          value === undefined ? mismatch(syntax.toPlain(sent), types[slot] as TypeNode) : value
        return then(read, (value) => run.settle(orBlank(value), mark, indexStep(index)))
      })
      return then(values, (all) => (all.includes(REJECTED) ? REJECTED : all))
    }
  }
}
