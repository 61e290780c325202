import type { Issue } from '../conversion/rejection.js'
import { TextTree } from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import { MAX_ERRORS } from '../limits.js'
import { isObject } from '../values.js'
import { parsePath, pathText, stepsInto } from './paths.js'

/** One thing wrong with one field. */
export interface FieldError {
  /** The path in the request's names, such as `pets[0].name`. */
  field: string
  /** `required`, `typeMismatch`, `unknownField`, or the name of the constraint that failed. */
  code: string
  message: string
  rejectedValue: unknown
}

/** One thing wrong with the object as a whole. */
export interface GlobalError {
  code: string
  message: string
}

function childOf(parent: unknown, key: string): unknown {
  if (parent instanceof TextTree) return parent.children?.[key] ?? parent.slots().get(Number(key))
  if (parent instanceof Map) return parent.get(key)
  if (parent instanceof Set) return [...parent][Number(key)]
  return isObject(parent) && (Object.hasOwn(parent, key) || !(key in Object.prototype))
    ? parent[key]
    : undefined
}

/** What was sent under the keys, in JSON or in a form. */
export function sentValue(input: unknown, keys: readonly string[]): unknown {
  const sent = keys.reduce(childOf, input)
  return sent instanceof TextTree ? sent.toPlain() : sent
}

/** The errors of one bound object. Declare it directly after that argument, and the handler runs despite them. */
export class BindingResult {
  /** The errors of single fields; at most 100 are kept. */
  readonly fieldErrors: readonly FieldError[] = []
  /** The errors of the object as a whole. */
  readonly globalErrors: readonly GlobalError[] = []
  #type: ValueType | undefined
  #input: unknown
  #target: unknown

  /** @internal */
  static of(
    type: ValueType,
    input: unknown,
    target: unknown,
    issues: readonly Issue[]
  ): BindingResult {
    const result = new BindingResult()
    result.#type = type
    result.#input = input
    result.#target = target
    for (const { path, code, message, value } of issues) {
      if (path === '') result.reject(code, message)
      else result.#add({ field: path.replace(/^\./, ''), code, message, rejectedValue: value })
    }
    return result
  }

  /** @internal The bound object; undefined where none could be made. */
  get target(): unknown {
    return this.#target
  }

  /** Whether there is any error. */
  hasErrors(): boolean {
    return this.fieldErrors.length > 0 || this.globalErrors.length > 0
  }

  /** The field's first error. The path may be in any spelling. */
  getFieldError(field: string): FieldError | undefined {
    const canonical = this.#canonical(field)
    return this.fieldErrors.find((error) => error.field === canonical)
  }

  /** What the form should show again: the rejected text where there is one, else the bound value. */
  getFieldValue(field: string): unknown {
    const canonical = this.#canonical(field)
    const mismatches = this.fieldErrors.filter(({ code }) => code === 'typeMismatch')
    const own = mismatches.find((error) => error.field === canonical)
    if (own) return own.rejectedValue

    const keys = parsePath(field)?.keys ?? [field]
    const steps = this.#type && stepsInto(this.#type, keys)
    const bound = (steps?.map((step) => step.field?.property ?? step.key) ?? keys).reduce(
      childOf,
      this.#target
    )
    const hasRejectedItem = mismatches.some(
      (error) =>
        error.field.startsWith(canonical) && /^\[\d+]$/.test(error.field.slice(canonical.length))
    )
    return bound === undefined || hasRejectedItem ? sentValue(this.#input, keys) : bound
  }

  /** Adds an error for a field, or with `''` for the whole object. The message defaults to the code. */
  rejectValue(field: string, code: string, message: string = code): void {
    if (field === '') this.reject(code, message)
    else
      this.#add({
        field: this.#canonical(field),
        code,
        message,
        rejectedValue: this.getFieldValue(field)
      })
  }

  /** Adds an error for the object as a whole. The message defaults to the code. */
  reject(code: string, message: string = code): void {
    if (this.#hasRoom()) (this.globalErrors as GlobalError[]).push({ code, message })
  }

  #add(error: FieldError): void {
    if (this.#hasRoom()) (this.fieldErrors as FieldError[]).push(error)
  }

  #hasRoom(): boolean {
    return this.fieldErrors.length + this.globalErrors.length < MAX_ERRORS
  }

  #canonical(field: string): string {
    const keys = parsePath(field)?.keys
    const steps = keys && this.#type && stepsInto(this.#type, keys)
    return steps ? pathText(steps).replace(/^\./, '') : field
  }
}
