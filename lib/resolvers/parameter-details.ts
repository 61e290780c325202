import type { Validation } from '../annotations/arguments.js'
import { explainErasure } from '../annotations/declared-type.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { resolveText } from '../annotations/placeholders.js'
import type { Groups } from '../binding/object-binder.js'
import type { ValueType } from '../conversion/value-type.js'
import { StartupError } from '../errors.js'

/** Whether the type is stated or emitted in full. */
export function hasKnownType({ type }: MethodParameter): boolean {
  return type !== undefined && type !== Array && type !== Set
}

/** `decorator` is the one in which the type could be stated. */
export function unknownTypeError(parameter: MethodParameter, decorator: string): StartupError {
  const { type, facts } = parameter
  const name = facts.source?.name ?? 'value'
  const [stated, declared] = type === Array ? ['[Number]', 'number[]'] : type === Set ? ['t.set(Number)', 'Set<number>']
    : decorator === 'RequestBody' || decorator === 'ModelAttribute' ? ['TheClass', 'TheClass'] : ['String', 'string']
  const cause = explainErasure(type ?? facts.emittedType, facts.hasMetadata)
  return new StartupError('FST_MVC_UNKNOWN_TYPE', `${cause}.\nState it: @${decorator}(${stated}) ${name}: ${declared}`)
}

export function requireType(parameter: MethodParameter, decorator: string): ValueType {
  if (!hasKnownType(parameter)) throw unknownTypeError(parameter, decorator)
  return parameter.type as ValueType
}

/** The stated name with its placeholders filled, else the parameter's own. */
export function requireName(parameter: MethodParameter, stated: string | undefined, decorator: string, properties: object): string {
  if (stated) return resolveText(stated, properties)
  if (parameter.name !== undefined) return parameter.name
  const { hasMetadata, isNamed, source } = parameter.facts
  const cause = !hasMetadata ? 'no metadata was emitted, and such compilers may rename parameters'
    : isNamed ? 'the parameter is destructured, or a decorator has wrapped the method' : 'the option parameterNames is false'
  throw new StartupError('FST_MVC_UNKNOWN_NAME', `its name is not known at run time: ${cause}.\nState it: @${decorator}('${source?.name ?? 'name'}')`)
}

export function groupsOf({ validate }: Validation): Groups {
  if (validate === undefined || validate === false) return validate ?? []
  if (Array.isArray(validate.groups)) return validate.groups as readonly string[]
  throw new StartupError('FST_MVC_INVALID_ANNOTATION', 'the option `validate` is false or { groups: [...] }. Leave it out to validate by every rule')
}

/** Whether a missing value is no error. */
export function isOptional(parameter: MethodParameter, options: { required?: boolean, defaultValue?: unknown }): boolean {
  return options.required === false || options.defaultValue !== undefined || parameter.facts.source?.hasDefault === true
}
