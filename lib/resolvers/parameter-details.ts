import { checkOptions } from '../reflection/annotation.js'
import type { NamedValue, Validation } from '../annotations/arguments.js'
import { explainErasure } from '../annotations/declared-type.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { resolveText } from '../annotations/placeholders.js'
import type { Groups } from '../binding/object-binder.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { describeValue, isObject } from '../values.js'

export const NAMED_OPTIONS = ['name', 'type', 'required', 'defaultValue']

type Form = readonly [expected: string, fits: (value: unknown) => boolean]

const isText = (value: unknown): boolean => typeof value === 'string'
const FLAG: Form = ['true or false', (value) => typeof value === 'boolean']

const OPTION_FORMS: Partial<Record<string, Form>> = {
  name: ['text', isText],
  pathVar: ['text', isText],
  required: FLAG,
  binding: FLAG,
  validate: [
    "false or { groups: ['name'] }",
    (value) =>
      value === false ||
      (isObject(value) &&
        Object.keys(value).length === 1 &&
        Array.isArray(value.groups) &&
        value.groups.every(isText))
  ]
}

/** Refuses an option that the decorator does not have, or one in the wrong form. */
export function checkArgumentOptions(
  decorator: string,
  options: object,
  known: readonly string[]
): void {
  checkOptions(`@${decorator}`, options, known)
  for (const [name, value] of Object.entries(options)) {
    const form = value === undefined ? undefined : OPTION_FORMS[name]
    if (form && !form[1](value)) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `the option \`${name}\` of @${decorator} is ${describeValue(value)}. Write ${form[0]}, or leave it out`
      )
    }
  }
}

/** Whether the type is stated or emitted in full. */
export function hasKnownType({ type }: MethodParameter): boolean {
  return type !== undefined && type !== Array && type !== Set
}

function exampleType(
  type: ValueType | undefined,
  decorator: string
): [stated: string, declared: string] {
  const takesObject = decorator === 'RequestBody' || decorator === 'ModelAttribute'
  const [item, declared] = takesObject
    ? ['TheClass', 'TheClass']
    : type
      ? ['Number', 'number']
      : ['String', 'string']
  if (type === Array) return [`[${item}]`, `${declared}[]`]
  return type === Set ? [`t.set(${item})`, `Set<${declared}>`] : [item, declared]
}

/** `decorator` is the one in which the type could be stated. */
export function unknownTypeError(parameter: MethodParameter, decorator: string): StartupError {
  const { type, facts } = parameter
  const [stated, declared] = exampleType(type, decorator)
  const name = (
    facts.annotations.find((recorded) => recorded.name === decorator)?.value as
      NamedValue | undefined
  )?.name
  const written = !name
    ? stated
    : decorator === 'ModelAttribute'
      ? `{ name: '${name}', type: ${stated} }`
      : `'${name}', ${stated}`
  const cause = explainErasure(type ?? facts.emittedType, facts.hasMetadata)
  return new StartupError(
    'FST_MVC_UNKNOWN_TYPE',
    `${cause}.\nState it: @${decorator}(${written}) ${facts.source?.name ?? 'value'}: ${declared}`
  )
}

export function requireType(parameter: MethodParameter, decorator: string): ValueType {
  if (!hasKnownType(parameter)) throw unknownTypeError(parameter, decorator)
  return parameter.type as ValueType
}

/** The stated name with its placeholders filled, else the parameter's own. */
export function requireName(
  parameter: MethodParameter,
  stated: string | undefined,
  decorator: string,
  properties: object
): string {
  if (stated) {
    const name = resolveText(stated, properties)
    if (name !== '') return name
    throw new StartupError(
      'FST_MVC_UNKNOWN_NAME',
      `its name "${stated}" comes out empty. Give the property a value, or the placeholder a fallback`
    )
  }
  if (parameter.name !== undefined) return parameter.name
  const { hasMetadata, isNamed, source } = parameter.facts
  const cause = !hasMetadata
    ? 'no metadata was emitted, and such compilers may rename parameters'
    : isNamed
      ? 'the parameter is destructured, or a decorator has wrapped the method'
      : 'the option parameterNames is false'
  throw new StartupError(
    'FST_MVC_UNKNOWN_NAME',
    `its name is not known at run time: ${cause}.\nState it: @${decorator}('${source?.name ?? 'name'}')`
  )
}

export function groupsOf({ validate }: Validation): Groups {
  return validate === false ? false : (validate?.groups ?? [])
}

/** Whether a missing value is no error. */
export function isOptional(
  parameter: MethodParameter,
  options: { required?: boolean; defaultValue?: unknown }
): boolean {
  return (
    options.required === false ||
    options.defaultValue !== undefined ||
    parameter.facts.source?.hasDefault === true
  )
}
