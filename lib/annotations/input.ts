import type { Source } from '../conversion/input-errors.js'
import type { ValueType } from '../types/value-type.js'

/** What a built-in resolver reads for a parameter. It decides how the body is read, and what OpenAPI shows. */
export interface Input {
  /** `query` is any request parameter, and `form` an object bound from those and from path variables. */
  readonly source: Source
  /** Absent where the parameter takes the whole source. */
  readonly name: string | undefined
  readonly type: ValueType
  readonly required: boolean
  readonly defaultValue?: unknown
  /** The class-validator groups that apply; false where validation is off. */
  readonly groups?: readonly string[] | false
}
