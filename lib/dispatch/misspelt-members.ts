import { tokenizer } from 'acorn'
import type { Doubts } from '../doubts.js'
import { classOf, isObject, isPlainObject, listOf } from '../values.js'
import { isNearMiss } from './near-miss.js'

/** A member that the plugin reads from an extension. */
interface RealMember {
  readonly name: string
  /** Whether a value could be meant for it. */
  readonly takes: (value: unknown) => boolean
  /** What it is called elsewhere, or might be. */
  readonly aliases?: RegExp
}

const isFunction = (value: unknown): boolean => typeof value === 'function'
const isTexts = (value: unknown): boolean => listOf(value).every((text) => typeof text === 'string')
const isType = (value: unknown): boolean => isFunction(value) || isObject(value)

const method = (name: string, aliases?: RegExp): RealMember => ({
  name,
  takes: isFunction,
  aliases
})

const REAL_MEMBERS = {
  interceptor: [
    { name: 'include', takes: isTexts, aliases: /^(?:include|add)d?(?:Path|(?:Path)?Pattern)s?$/ },
    { name: 'exclude', takes: isTexts, aliases: /^excluded?(?:Path|(?:Path)?Pattern)s?$/ },
    method('preHandle', /^(?:beforeHandler?|canActivate)$/),
    method('postHandle', /^afterHandler?$/),
    method('afterCompletion')
  ],
  resolver: [method('supportsParameter'), method('prepare'), method('resolveArgument')],
  converter: [{ name: 'from', takes: isType }, { name: 'to', takes: isType }, method('convert')],
  'message converter': [{ name: 'mediaTypes', takes: isTexts }, method('read'), method('write')],
  'return value handler': [method('supportsReturnValue'), method('handleReturnValue')],
  'view resolver': [method('resolveViewName')]
} satisfies Record<string, readonly RealMember[]>

export type ExtensionKind = keyof typeof REAL_MEMBERS

/** Own and inherited ones. No getter is called. */
function membersOf(extension: object): [string, PropertyDescriptor][] {
  const members: [string, PropertyDescriptor][] = []
  let level: unknown = extension
  while (isObject(level) && level !== Object.prototype) {
    members.push(...Object.entries(Object.getOwnPropertyDescriptors(level)))
    level = Object.getPrototypeOf(level)
  }
  return members
}

/** A function's tokens with a blank between them, so without comments and with empty strings. */
function codeOf(value: unknown): string {
  if (typeof value !== 'function') return ''
  const source = Function.prototype.toString.call(value)
  try {
    return [...tokenizer(source, { ecmaVersion: 'latest' })]
      .map(({ type, start, end }) =>
        ['string', 'template', 'regexp'].includes(type.label) ? "''" : source.slice(start, end)
      )
      .join(' ')
  } catch {
    return ''
  }
}

/** Whether the extension's own code reads the member from `this`, which makes it a helper. */
function isHelper(name: string, extension: object): boolean {
  if (!/^\w+$/.test(name)) return false
  const read = String.raw`this \??\. ${name}\b(?! = | \. bind )`
  const destructured = String.raw`\{[^{}]* ${name} [^{}]*\} = this\b`
  const use = new RegExp(`${read}|${destructured}`)
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only its source is read
  return membersOf(extension).some(([, { value, get }]) => use.test(codeOf(value ?? get)))
}

function isMeantAs(
  real: RealMember,
  [name, descriptor]: [string, PropertyDescriptor],
  extension: object
): boolean {
  if ('value' in descriptor && (descriptor.value === undefined || !real.takes(descriptor.value))) {
    return false
  }
  if (real.aliases?.test(name)) return !(real.name in extension)
  // A plain word has innocent relatives, as `reader` is beside `read`.
  const isPlainVerb = real.takes === isFunction && real.name === real.name.toLowerCase()
  if (isPlainVerb && real.name in extension) return false
  return isNearMiss(name, real.name)
}

function flagMembers(kind: ExtensionKind, extension: object, index: number, doubts: Doubts): void {
  const realMembers: readonly RealMember[] = REAL_MEMBERS[kind]
  const className = isPlainObject(extension) ? undefined : classOf(extension)?.name
  const owner = `${kind} ${index + 1}${className && className !== 'Object' ? ` (${className})` : ''}`
  for (const member of membersOf(extension)) {
    const [name] = member
    if (name.startsWith('_') || realMembers.some((real) => real.name === name)) continue
    const meant = realMembers.find((real) => isMeantAs(real, member, extension))
    if (!meant || isHelper(name, extension)) continue
    doubts.flag({
      code: 'FST_MVC_MISSPELT_MEMBER',
      place: `${owner}, member ${name}`,
      message: `the plugin never reads it. Write ${meant.name}, or give it a name that is less alike`
    })
  }
}

/** Flags each member that the plugin would pass over, although it looks like one that it reads. */
export function flagMisspeltMembers(
  kind: ExtensionKind,
  extensions: readonly unknown[] | undefined,
  doubts: Doubts
): void {
  for (const [index, extension] of (extensions ?? []).entries()) {
    if (isObject(extension)) flagMembers(kind, extension, index, doubts)
  }
}
