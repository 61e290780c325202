import type { Source } from '../conversion/input-errors.js'
import type { TypeNode } from '../types/node.js'
import type { Groups } from '../types/rule.js'

/**
 * What a resolver reads for a parameter. It decides how the body is read, and what OpenAPI shows.
 */
export interface Input {
  /**
   * `query` is any request parameter, and `form` an object bound from those and from path
   * variables.
   */
  readonly source: Source
  /** Absent where the parameter takes the whole source. */
  readonly name: string | undefined
  readonly node: TypeNode
  readonly required: boolean
  readonly defaultValue?: unknown
  readonly groups?: Groups
  /** Whether it is the body's own text or bytes. */
  readonly isRaw?: boolean
  /** Whether it is a body that may come as a form, urlencoded or multipart. */
  readonly takesForm?: boolean
  /** Whether an upload could end up in its value. */
  takesFiles?: boolean
}
