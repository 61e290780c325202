import { indexStep, keyStep, nameStep } from '../conversion/rejection.js'
import { coreOf, isSameType } from '../conversion/shape.js'
import { isIndex } from '../conversion/text-tree.js'
import { t, type ValueType } from '../types/value-type.js'
import { declaresFields, modelOf, type FieldModel } from './class-model.js'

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

/** One step into a type. */
export interface Step {
  /** The key in canonical form. */
  readonly key: string
  /** The step as an error shows it: `.name`, `[0]` or `[key]`. */
  readonly text: string
  readonly type: ValueType
  readonly isIndex?: boolean
  readonly field?: FieldModel
}

const withoutLeadingZeros = (index: string): string => index.replace(/^0+(?=\d)/, '')

function fieldStep(field: FieldModel | undefined): Step | undefined {
  return field && { key: field.name, text: `.${field.name}`, type: field.type, field }
}

/** Undefined where the type has nothing under the key. */
export function stepInto(type: ValueType, key: string): Step | undefined {
  const shape = coreOf(type)
  switch (shape.is) {
    case 'class':
      return declaresFields(shape.type) ? fieldStep(modelOf(shape.type).fields.get(key)) : undefined
    case 'map':
      return { key, text: keyStep(key), type: shape.item }
    case 'list': {
      // A key that is no index is kept, for the list's reader to refuse.
      if (!isIndex(key)) return { key, text: keyStep(key), type: t.unknown, isIndex: true }
      return {
        key: withoutLeadingZeros(key),
        text: indexStep(Number(key)),
        type: shape.item,
        isIndex: true
      }
    }
    case 'union': {
      if (key === shape.property) return { key, text: `.${key}`, type: String }
      const [field, ...others] = [...shape.variants.values()].flatMap(
        (variant) => modelOf(variant).fields.get(key) ?? []
      )
      // Where the variants disagree, all paths pass, and the reader of the chosen one takes what it declares.
      return (
        field &&
        fieldStep(
          others.every((other) => isSameType(other.type, field.type))
            ? field
            : { ...field, type: t.unknown }
        )
      )
    }
    case 'schema':
    case 'unknown':
      if (isIndex(key)) return { key, text: keyStep(key), type: t.unknown, isIndex: true }
      return key === '__proto__' ? undefined : { key, text: nameStep(key), type: t.unknown }
    default:
      return undefined
  }
}

/** The steps for the keys, or undefined where they leave the declared fields. */
export function stepsInto(type: ValueType, keys: readonly string[]): Step[] | undefined {
  const steps: Step[] = []
  for (const key of keys) {
    const step = stepInto(steps.at(-1)?.type ?? type, key)
    if (!step) return undefined
    steps.push(step)
  }
  return steps
}

/** The canonical spelling, with a leading dot for a field. */
export function pathText(steps: readonly Step[]): string {
  return steps.map(({ text }) => text).join('')
}
