import { isIndex } from '../conversion/text-tree.js'

/** The steps of a name such as `pets[0].name`. */
export interface ParsedPath {
  readonly keys: readonly string[]
  /** Whether it ends in `[]`. */
  readonly appends: boolean
}

/** The index of the `]` that ends the bracket at `open`, or -1. A quoted key may hold brackets. */
function closingBracket(name: string, open: number): number {
  const mark = name[open + 1]
  if (mark !== "'" && mark !== '"') return name.indexOf(']', open)
  const end = name.indexOf(`${mark}]`, open + 2)
  return end === -1 ? -1 : end + 1
}

/** Reads every spelling of a path. Undefined for a malformed one. */
export function parsePath(name: string): ParsedPath | undefined {
  const appends = name.endsWith('[]')
  const path = appends ? name.slice(0, -2) : name
  const keys: string[] = []
  for (let position = 0; position < path.length;) {
    if (path[position] === '[') {
      const close = closingBracket(path, position)
      if (close === -1) return undefined
      const isQuoted = path[position + 1] === "'" || path[position + 1] === '"'
      keys.push(isQuoted ? path.slice(position + 2, close - 1) : path.slice(position + 1, close))
      position = close + 1
    } else {
      if (position > 0 && path[position++] !== '.') return undefined
      const start = position
      while (position < path.length && path[position] !== '.' && path[position] !== '[') position++
      if (position === start) return undefined
      keys.push(path.slice(start, position))
    }
  }
  return keys.length > 0 ? { keys, appends } : undefined
}

export const withoutLeadingZeros = (index: string): string => index.replace(/^0+(?=\d)/, '')

/**
 * Whether a name is the plain spelling of its keys, as `pets[0].name` is. It comes before any
 * other.
 */
export function isPlainSpelling(name: string, keys: readonly string[]): boolean {
  if (keys.length === 1) return name === keys[0]
  return (
    name ===
    keys.map((key, index) => (index === 0 ? key : isIndex(key) ? `[${key}]` : `.${key}`)).join('')
  )
}
