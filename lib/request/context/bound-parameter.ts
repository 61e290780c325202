import { parameterAt } from '../../binding/parameter-lookup.js'
import { firstOf, withJsonFilesAsText, type TextInput } from '../../conversion/text-tree.js'
import { ResponseStatusError } from '../../errors.js'
import { objectOf, quote, type Dictionary } from '../../values.js'
import type { Parameters } from '../parsing.js'

/** How a handler, with its model methods, takes request parameters. */
export interface ParameterUse {
  /** A form object's fields are overridden by path variables of the same name. */
  readonly bindsFormObject: boolean
  /** Whether something takes the parameter just as it was sent, as `@RequestParam` does. */
  takesAsSent(name: string): boolean
  /** Whether a parameter has that very name. Unlike a field, it takes no `!name` default. */
  takesByName(name: string): boolean
}

function withoutDefaults(parameters: Parameters): Parameters {
  const sent = Object.entries(parameters).filter(([name]) => !name.startsWith('!'))
  return objectOf(sent) as Parameters
}

/** The parameters, with the uploads that binding may read as JSON. */
export function withJsonUploads(parameters: Parameters, files: Dictionary<TextInput>): Parameters {
  const texts = Object.entries(files).flatMap(([name, sent]) => {
    const text = firstOf(withJsonFilesAsText(sent))
    return typeof text === 'string' ? [[name, text] as const] : []
  })
  return texts.length === 0
    ? parameters
    : (objectOf([...texts, ...Object.entries(parameters)]) as Parameters)
}

/** The text that the handler's arguments are made from under the name. */
export function boundParameter(
  name: string,
  parameters: Parameters,
  pathVariables: Dictionary<string>,
  use: ParameterUse
): string | undefined {
  const sent = parameterAt(use.takesByName(name) ? withoutDefaults(parameters) : parameters, name)
  if (!use.bindsFormObject) return sent
  const inField = parameterAt(pathVariables, name) ?? parameterAt(parameters, name)
  // The handler would get both, and a guard can vouch for only one.
  if (sent !== undefined && sent !== inField && use.takesAsSent(name)) {
    throw new ResponseStatusError(
      400,
      `the parameter ${quote(name)} differs from the path variable of that name`
    )
  }
  return inField
}
