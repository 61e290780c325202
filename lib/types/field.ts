import { builtIn, type FieldAnnotation } from '../reflection/annotation.js'
import { optionsOf } from './stated-options.js'
import type { ValueType } from './value-type.js'

/** The options of `@Field`. */
export interface FieldOptions {
  /** Default: the field's declared type. */
  type?: ValueType
  /** The name in the request. Default: the field's own. */
  name?: string
  /** Default: true, unless the field is declared to be optional in another way. */
  required?: boolean
}

/**
 * Declares a bindable field or constructor parameter. `name` is its name in the request.
 * @example @Field(t.integer) page = 1
 */
export const Field = builtIn<
  (typeOrOptions?: ValueType | FieldOptions) => FieldAnnotation & ParameterDecorator,
  FieldOptions
>('Field', optionsOf)
