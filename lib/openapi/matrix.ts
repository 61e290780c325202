import { MatrixVariable } from '../annotations/arguments.js'
import { cached } from '../values.js'
import { freeName } from './component-names.js'
import type { DescribedInput } from './described-input.js'
import type { Parameter } from './model.js'
import { toParameter } from './parameters.js'
import type { PathTemplate } from './path-template.js'
import { formSchema } from './request-body.js'
import type { TextField } from './text-fields.js'

const MATRIX = { style: 'matrix', explode: true }

/**
 * Matrix variables as path parameters, which a client must always give. So the optional ones of a
 * segment are the properties of one object, which may be empty, as a list may.
 */
export function matrixParameters(
  inputs: readonly DescribedInput[],
  template: PathTemplate
): Parameter[] {
  const parameters: Parameter[] = []
  const isTaken = (name: string): boolean =>
    template.variables.includes(name) || parameters.some((each) => each.name === name)
  const gathered = new Map<string, TextField[]>()

  for (const input of inputs) {
    const stated = input.parameter.annotation(MatrixVariable)?.pathVar
    const variable = stated ?? template.variables.at(-1)
    if (variable === undefined || !template.variables.includes(variable)) continue
    const segment = template.segmentOf(variable)
    for (const field of input.textFields()) {
      const standsAlone = (field.required || field.spelling === 'repeated') && !isTaken(field.name)
      if (standsAlone) parameters.push({ ...toParameter('path', field), ...MATRIX, segment })
      else cached(gathered, variable, () => []).push(field)
    }
  }

  for (const [variable, fields] of gathered) {
    parameters.push({
      name: freeName([`${variable}Matrix`], isTaken),
      in: 'path',
      required: true,
      schema: formSchema(fields),
      ...MATRIX,
      segment: template.segmentOf(variable)
    })
  }
  return parameters
}
