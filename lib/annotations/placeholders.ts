import { StartupError } from '../errors.js'
import { isObject } from '../values.js'

/** The entry under a key. Dots reach into nested objects, and may also be part of a key. */
export function readProperty(properties: unknown, key: string): unknown {
  if (!isObject(properties)) return undefined
  if (key in properties && !(key in Object.prototype)) return properties[key] ?? undefined
  for (let dot = key.indexOf('.'); dot !== -1; dot = key.indexOf('.', dot + 1)) {
    const value = readProperty(readProperty(properties, key.slice(0, dot)), key.slice(dot + 1))
    if (value !== undefined) return value
  }
  return undefined
}

/** The index of the brace that closes the one at `open`, or -1. */
export function closingBrace(text: string, open: number): number {
  for (let index = open, depth = 0; index < text.length; index++) {
    if (text[index] === '\\') index++
    else if (text[index] === '{') depth++
    else if (text[index] === '}' && --depth === 0) return index
  }
  return -1
}

/** The colon before the fallback: the first that is not inside a nested placeholder. */
function fallbackColon(placeholder: string): number {
  for (let index = 0; index < placeholder.length; index++) {
    if (placeholder[index] === ':') return index
    if (placeholder[index] === '{') index = Math.max(index, closingBrace(placeholder, index))
  }
  return -1
}

function lookUp(placeholder: string, properties: object): unknown {
  const colon = fallbackColon(placeholder)
  const key = resolveText(colon === -1 ? placeholder : placeholder.slice(0, colon), properties)
  const value = readProperty(properties, key)
  if (value !== undefined) return value
  if (colon !== -1) return resolvePlaceholders(placeholder.slice(colon + 1), properties)
  throw new StartupError(
    'FST_MVC_UNKNOWN_PROPERTY',
    `the option \`properties\` has no "${key}". Add it, or give a fallback: \${${key}:fallback}`
  )
}

/**
 * Replaces each `${key:fallback}`. Text that is one placeholder gives the property itself, whatever
 * its type. `\${` is a plain `${`.
 */
export function resolvePlaceholders(text: string, properties: object): unknown {
  let resolved = ''
  let position = 0
  for (let start = text.indexOf('${'); start !== -1; start = text.indexOf('${', position)) {
    if (text[start - 1] === '\\') {
      resolved += `${text.slice(position, start - 1)}\${`
      position = start + 2
      continue
    }
    const end = closingBrace(text, start + 1)
    if (end === -1) {
      throw new StartupError(
        'FST_MVC_INVALID_PATTERN',
        `the placeholder in "${text}" lacks its closing }. Write \${key} or \${key:fallback}`
      )
    }
    const value = lookUp(text.slice(start + 2, end), properties)
    if (start === 0 && end === text.length - 1) return value
    resolved += text.slice(position, start) + asText(value, text)
    position = end + 1
  }
  return resolved + text.slice(position)
}

function asText(value: unknown, text: string): string {
  if (!isObject(value) || value instanceof URL) return String(value)
  throw new StartupError(
    'FST_MVC_INVALID_DEFAULT',
    `a placeholder in "${text}" names an object or a list, where text is needed. Name one of its entries`
  )
}

/** For a name or a path, which must stay text. */
export function resolveText(text: string, properties: object): string {
  return asText(resolvePlaceholders(text, properties), text)
}
