import { Converters } from '../conversion/converters.js'
import {
  toFieldErrors,
  UNNAMED,
  withOwnWords,
  type Audience,
  type FieldError,
  type Subject
} from '../conversion/field-errors.js'
import type { Issue } from '../conversion/issue.js'
import { TextTree } from '../conversion/text-tree.js'
import { MAX_ERRORS } from '../limits.js'
import { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import { isObject } from '../values.js'
import { fieldText } from './field-text.js'
import { parsePath } from './path-syntax.js'
import { Paths, pathText, type Step } from './paths.js'

/** One thing wrong with the object as a whole. */
export interface GlobalError {
  /** The name of the check that failed. */
  code: string
  /** What is wrong, in words for the client. */
  message: string
}

/** What is the same for every value that one binder binds. */
export interface BoundType {
  readonly node: TypeNode
  readonly paths: Paths
  readonly subject: Subject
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

/** The codes of errors that keep a value from being bound. Rules judge one that has been. */
const isRefusal = ({ code, words }: Issue): boolean =>
  code === 'typeMismatch' || (words === undefined && code !== 'required')

const NO_ISSUES: readonly Issue[] = []

/**
 * The errors of one bound object. Declare it directly after that argument, and the handler runs
 * despite them.
 * @example save(owner: Owner, result: BindingResult) { return result.hasErrors() ? 'owners/form' : 'redirect:/' }
 */
export class BindingResult {
  /** The errors of single fields; at most 100 are kept. */
  readonly fieldErrors: readonly FieldError[] = []
  /** The errors of the object as a whole. */
  readonly globalErrors: readonly GlobalError[] = []
  #type: BoundType | undefined
  #input: unknown
  #target: unknown
  #issues = NO_ISSUES
  #audience: (() => Audience | undefined) | undefined

  /**
   * @internal Throws where an issue is the server's fault. `audience` is asked only if there are
   * errors.
   */
  static of(
    type: BoundType,
    input: unknown,
    target: unknown,
    issues: readonly Issue[],
    audience?: () => Audience | undefined
  ): BindingResult {
    const result = new BindingResult()
    result.#type = type
    result.#input = input
    result.#target = target
    result.#audience = audience
    if (issues.length === 0) return result
    result.#issues = issues
    for (const error of toFieldErrors(issues, type.subject, audience?.())) result.#add(error)
    return result
  }

  /** @internal For a value that was sent, and whose converter was not run. */
  static skipped(): BindingResult {
    return SKIPPED
  }

  /** @internal */
  get wasSkipped(): boolean {
    return this === SKIPPED
  }

  /** @internal For an object that no request has been bound to, as on a form's first GET. */
  static unbound(node: TypeNode, target: unknown): BindingResult {
    const paths = new Paths(new Converters(new TypeGraph(), false))
    return BindingResult.of({ node, paths, subject: UNNAMED }, undefined, target, NO_ISSUES)
  }

  /** @internal The bound object; undefined where none could be made. */
  get target(): unknown {
    return this.#target
  }

  /** @internal */
  get subject(): Subject {
    return this.#type?.subject ?? UNNAMED
  }

  /** @internal What the errors were made from. */
  get issues(): readonly Issue[] {
    return this.#issues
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

  /**
   * What the form should show again: the rejected text where there is one, else the bound value.
   */
  getFieldValue(field: string): unknown {
    const { keys, steps } = this.#locate(field)
    const path = steps && pathText(steps)
    const refusals = this.#issues.filter(isRefusal)
    const own = refusals.find((issue) => issue.path === path)
    if (own) {
      return own.code === 'typeMismatch' ? own.value : (sentValue(this.#input, keys) ?? own.value)
    }

    const bound = (steps?.map((step) => step.field?.property ?? step.key) ?? keys).reduce(
      childOf,
      this.#target
    )
    const isOfItem = (issue: Issue): boolean =>
      path !== undefined &&
      issue.path.startsWith(path) &&
      /^\[\d+]$/.test(issue.path.slice(path.length))
    return bound === undefined || refusals.some(isOfItem) ? sentValue(this.#input, keys) : bound
  }

  /**
   * The text for the field's input: what was rejected, else the bound value as binding would read
   * it.
   */
  getFieldText(field: string): string {
    return fieldText(this.getFieldValue(field), this.#locate(field).steps?.at(-1)?.type)
  }

  /**
   * Adds an error for a field, or with `''` for the whole object. The message defaults to the code.
   */
  rejectValue(field: string, code: string, message: string = code): void {
    const isGlobal = field === ''
    const rejectedValue = isGlobal ? this.#target : this.getFieldValue(field)
    const error = {
      field: isGlobal ? '' : this.#canonical(field),
      code,
      message,
      params: {},
      rejectedValue
    }
    this.#add(withOwnWords(error, this.#audience?.()))
  }

  /** Adds an error for the object as a whole. The message defaults to the code. */
  reject(code: string, message: string = code): void {
    this.rejectValue('', code, message)
  }

  #add(error: FieldError): void {
    if (this.fieldErrors.length + this.globalErrors.length >= MAX_ERRORS) return
    const { field, code, message } = error
    if (field === '') (this.globalErrors as GlobalError[]).push({ code, message })
    else (this.fieldErrors as FieldError[]).push(error)
  }

  /** Where the object has a name in the request, a path may have that in front or leave it out. */
  #locate(field: string): { keys: readonly string[]; steps: Step[] | undefined } {
    const keys = parsePath(field)?.keys ?? [field]
    if (!this.#type) return { keys, steps: undefined }
    const { node, paths, subject } = this.#type
    const below = subject.name !== '' && keys[0] === subject.name ? keys.slice(1) : undefined
    const stepsBelow = below && paths.stepsInto(node, below)
    return stepsBelow
      ? { keys: below, steps: stepsBelow }
      : { keys, steps: paths.stepsInto(node, keys) }
  }

  #canonical(field: string): string {
    const { steps } = this.#locate(field)
    return steps ? `${this.#type?.subject.name}${pathText(steps)}`.replace(/^\./, '') : field
  }
}

const SKIPPED = new BindingResult()
