import { isPlainObject } from '../values.js'
import type { ValueType } from './value-type.js'

/** The options of a decorator that takes a type in their place. */
export function optionsOf<Options extends { type?: ValueType }>(
  typeOrOptions: ValueType | Options | undefined
): Options {
  if (typeOrOptions === undefined) return {} as Options
  const isOptions = isPlainObject(typeOrOptions) && !('~standard' in typeOrOptions)
  return (isOptions ? typeOrOptions : { type: typeOrOptions }) as Options
}
