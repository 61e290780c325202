import { StartupError } from './errors.js'
import { DEFAULT_LIMITS, HANDLER_LIMITS, type Limits } from './limits.js'
import { isPlainObject } from './values.js'

const invalid = (problem: string): StartupError =>
  new StartupError('FST_MVC_INVALID_OPTION', problem)

function checkedLimits(limits: object, known: readonly string[]): Partial<Limits> {
  const stated = Object.entries(limits).filter(([, value]) => value !== undefined)
  for (const [name, value] of stated) {
    if (!known.includes(name)) {
      throw invalid(`there is no option \`limits.${name}\`. The limits are: ${known.join(', ')}`)
    }
    if (typeof value !== 'number' || !(value >= 0)) {
      throw invalid(`the option \`limits.${name}\` must be a number of at least 0`)
    }
  }
  return Object.fromEntries(stated)
}

/** Unless `uploadSize` is stated too, it grows to let in one file of the stated size. */
function overlay(base: Limits, stated: Partial<Limits>): Limits {
  return { ...base, uploadSize: Math.max(base.uploadSize, stated.fileSize ?? 0), ...stated }
}

/** The limits that the application has stated, over the defaults. */
export function limitsOf(limits: Partial<Limits> = {}): Limits {
  return overlay(DEFAULT_LIMITS, checkedLimits(limits, Object.keys(DEFAULT_LIMITS)))
}

/** The `limits` of a handler's route options, over the registration's. */
export function handlerLimitsOf(stated: unknown, shared: Limits): Limits {
  if (stated === undefined) return shared
  if (!isPlainObject(stated)) {
    throw invalid('the route option `limits` must be an object such as { files: 1 }')
  }
  return overlay(shared, checkedLimits(stated, HANDLER_LIMITS))
}
