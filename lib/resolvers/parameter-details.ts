import type { NamedValue, Validation } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { resolveText } from '../annotations/placeholders.js'
import type { Converters } from '../conversion/converters.js'
import { StartupError } from '../errors.js'
import { checkOptions } from '../reflection/annotation.js'
import { defaultNameOf } from '../request/model.js'
import { explainErasure, offerMends } from '../types/from/metadata.js'
import type { TypeNode } from '../types/node.js'
import type { Groups } from '../types/rule.js'
import { alternativesOf, classOfNode, holdsFiles, isBindable } from '../types/traits.js'
import { codeOf } from '../types/type-text.js'
import type { ValueType } from '../types/value-type.js'
import { describeValue, isObject, type Class } from '../values.js'

export const NAMED_OPTIONS = ['name', 'type', 'required', 'defaultValue']

type Form = readonly [expected: string, fits: (value: unknown) => boolean]

const isText = (value: unknown): boolean => typeof value === 'string'
const FLAG: Form = ['true or false', (value) => typeof value === 'boolean']

function isValidation(value: unknown): boolean {
  if (!isObject(value)) return value === false
  return (
    Object.keys(value).length === 1 && Array.isArray(value.groups) && value.groups.every(isText)
  )
}

const OPTION_FORMS: Partial<Record<string, Form>> = {
  name: ['text', isText],
  pathVar: ['text', isText],
  required: FLAG,
  binding: FLAG,
  signed: FLAG,
  validate: ["false or { groups: ['name'] }", isValidation]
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

/** The decorators that need no name. */
const UNNAMED = ['RequestBody', 'ModelAttribute', 'OfType']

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

/** The decorator as it would be written with this type, and with a name if it needs one. */
export function lineStating(parameter: MethodParameter, decorator: string, stated: string): string {
  const { annotations, source } = parameter.facts
  const options = annotations.find((recorded) => recorded.name === decorator)?.value as
    NamedValue | undefined
  const needsName = parameter.name === undefined && !UNNAMED.includes(decorator)
  const name = options?.name || (needsName ? (source?.name ?? 'name') : undefined)
  const others = Object.entries({
    required: options?.required,
    defaultValue: options?.defaultValue
  })
    .map(([option, value]) => (value === undefined ? '' : `, ${option}: ${codeOf(value)}`))
    .join('')
  if (decorator === 'ModelAttribute' && name) {
    return `@${decorator}({ name: '${name}', type: ${stated} })`
  }
  return `@${decorator}(${name ? `'${name}', ` : ''}${others ? `{ type: ${stated}${others} }` : stated})`
}

/** `decorator` is the one in which the type could be stated. */
export function unknownTypeError(parameter: MethodParameter, decorator: string): StartupError {
  const { type, facts } = parameter
  const [stated, declared] = exampleType(type, decorator)
  const line = `${lineStating(parameter, decorator, stated)} ${facts.source?.name ?? 'value'}: ${declared}`
  const message = facts.signature
    ? `its declared type says nothing about a value. Declare another.\nOr state it: ${line}`
    : `${explainErasure(type ?? facts.emittedType, facts.hasMetadata)}.${parameter.handler.facts.owner ? offerMends(line) : `\nState it: ${line}`}`
  return new StartupError('FST_MVC_UNKNOWN_TYPE', message)
}

/** An application's own annotation may state the type too, in `options`. */
export function requireNode(
  parameter: MethodParameter,
  decorator: string,
  { type }: NamedValue = {}
): TypeNode {
  const node =
    parameter.isTypeStated || type === undefined || type === null
      ? parameter.node
      : parameter.nodeStating(type)
  if (!node) throw unknownTypeError(parameter, decorator)
  return node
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
  const { hasMetadata, isNamed, source, signature } = parameter.facts
  const line = `@${decorator}('${source?.name ?? 'name'}'${parameter.isTypeStated ? `, ${statedFormOf(parameter.type)}` : ''})`
  const isDestructured = isNamed || signature !== undefined
  let cause = 'no metadata was emitted, and such compilers may rename parameters'
  if (isDestructured) cause = 'the parameter is destructured, or a decorator has wrapped the method'
  else if (hasMetadata) cause = 'the option parameterNames is false'
  const mend =
    isDestructured || !parameter.handler.facts.owner ? `\nState it: ${line}` : offerMends(line)
  throw new StartupError(
    'FST_MVC_UNKNOWN_NAME',
    `its name is not known at run time: ${cause}.${mend}`
  )
}

/** A stated type as it was probably written. */
function statedFormOf(type: ValueType | undefined): string {
  if (Array.isArray(type)) return `[${statedFormOf(type[0] as ValueType)}]`
  if (typeof type === 'function' && !('~standard' in type)) return type.name
  const kind = isObject(type) && 'resolve' in type && 'kind' in type ? String(type.kind) : undefined
  if (kind === undefined) return 'theSchema'
  return ['integer', 'int32', 'int64', 'uuid', 'unknown'].includes(kind)
    ? `t.${kind}`
    : `t.${kind}(…)`
}

export function groupsOf({ validate }: Validation): Groups {
  return validate === false ? false : (validate?.groups ?? [])
}

export function hasDefault(
  { facts }: MethodParameter,
  options: { defaultValue?: unknown }
): boolean {
  return options.defaultValue !== undefined || facts.source?.hasDefault === true
}

/** Whether a missing value is no error. */
export function isOptional(
  parameter: MethodParameter,
  options: { required?: boolean; defaultValue?: unknown }
): boolean {
  return (
    hasDefault(parameter, options) || !(options.required ?? !parameter.facts.signature?.isOptional)
  )
}

/** Whether its values are objects with fields, whether or not a converter makes them. */
export function hasObjects(node: TypeNode): boolean {
  if (node.kind === 'schema') {
    return alternativesOf(node.outline).some(({ kind }) => kind === 'object')
  }
  return alternativesOf(node).every(isBindable)
}

/** Whether the type is bound field by field. */
export function isObjectType(node: TypeNode, converters: Converters): boolean {
  return node.kind === 'schema'
    ? hasObjects(node)
    : alternativesOf(node).every((member) => converters.readsFields(member))
}

/** The name by which binder methods and the model know an object. */
export function objectNameOf(parameter: MethodParameter, node: TypeNode): string {
  if (node.kind === 'list' && typeNameOf(node.item)) {
    return `${objectNameOf(parameter, node.item)}List`
  }
  const name = typeNameOf(node)
  return name ? defaultNameOf({ name } as Class) : (parameter.name ?? 'form')
}

function typeNameOf(node: TypeNode): string | undefined {
  const name = classOfNode(node)?.name ?? (node.kind === 'object' ? node.model.name : undefined)
  // That is what an object type is called that is written in place.
  return name === 'object' ? undefined : name
}

/** Whether the value, or each of its items, is an upload or is what a converter makes of one. */
export function isMadeOfFiles(node: TypeNode, converters: Converters): boolean {
  const isConverted = (type: TypeNode): boolean =>
    converters.to(type).some(({ from }) => from !== undefined && holdsFiles(from))
  return holdsFiles(node) || isConverted(node.kind === 'list' ? node.item : node)
}
