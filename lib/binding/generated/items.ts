import { indexStep, keyStep } from '../../conversion/issue.js'
import type { Eventually } from '../../eventually.js'
import { MAX_ERRORS } from '../../limits.js'
import type { BindingRun } from '../binding-run.js'
import type { Check, Items, Reader } from '../reader.js'
import { Code } from './code.js'

/** The step from a list or a map to the item at a position. */
export function stepAt({ keyAt }: Pick<Items<unknown>, 'keyAt'>, position: number): string {
  const key = keyAt?.(position) ?? position
  return typeof key === 'number' ? indexStep(key) : keyStep(key)
}

/**
 * Reads items in order. Each result is a value, undefined or REJECTED. The last is REJECTED where
 * the run gives up.
 */
export type ReadItems<Input> = (
  items: Items<Input>,
  run: BindingRun,
  depth: number
) => Eventually<unknown[]>

export function generateItemsReader<Input>(reader: Reader<Input>): ReadItems<Input> {
  const code = new Code()
  const read = `${code.constant(reader.read)}(sent, run, depth, current?.[index], parent, keyAt ? keyAt(index) : index)`
  return code.compile(
    'items, run, depth',
    `
    const { inputs, current, parent, keyAt } = items
    const results = [...inputs]
    for (let index = 0, value; index < results.length; index++) {
      if (run.hasGivenUp) return [...results.slice(0, index), REJECTED]
      const sent = results[index]
      ${code.shortcut(reader, 'results[index]')} {
        const mark = run.issues.length
        ${code.assign('value', read, reader.suspends)}
        const hasIssues = value instanceof Rejection || run.issues.length !== mark
        results[index] = hasIssues ? run.settle(value, mark, ${code.constant(stepAt)}(items, index)) : value
      }
    }
    return results`
  )
}

export type CheckItems = (
  values: readonly unknown[],
  stepOf: (index: number) => string,
  run: BindingRun
) => unknown

export function generateItemsCheck({ check, suspends }: Check): CheckItems {
  const code = new Code()
  return code.compile(
    'values, stepOf, run',
    `
    for (let index = 0, result; index < values.length && run.issues.length < ${MAX_ERRORS}; index++) {
      const mark = run.issues.length
      ${code.assign('result', `${code.constant(check)}(values[index], run)`, suspends)}
      if (run.issues.length !== mark) run.nest(mark, stepOf(index))
    }`
  )
}
