import { StartupError } from '../errors.js'
import type { TypeNode } from '../types/node.js'
import { sentValue } from './binding-result.js'
import type { BindingRun } from './binding-run.js'
import { keysOfField } from './field-patterns.js'
import { pathText, type Paths } from './paths.js'

const isBlankItem = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '')
const isBlank = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(isBlankItem) : isBlankItem(value)

/** Reports the fields that a binder requires and that are blank, and gives their keys. */
export function requiredFields(
  node: TypeNode,
  required: readonly string[],
  paths: Paths
): ((input: unknown, run: BindingRun) => (readonly string[])[]) | undefined {
  if (required.length === 0) return undefined
  const fields = required.map((field) => {
    const steps = paths.stepsInto(node, keysOfField(field))
    if (!steps) {
      throw new StartupError(
        'FST_MVC_INVALID_PATTERN',
        `the binder requires "${field}", which is not a declared field. Declare it, or name the object in @InitBinder('name')`
      )
    }
    return { keys: steps.map(({ key }) => key), path: pathText(steps) }
  })
  return (input, run) => {
    const blank = fields.filter(({ keys }) => isBlank(sentValue(input, keys)))
    for (const { keys, path } of blank) {
      run.report({ path, code: 'required', params: {}, value: sentValue(input, keys) })
    }
    return blank.map(({ keys }) => keys)
  }
}
