import { StartupError } from './errors.js'
import { DEFAULT_LIMITS, type Limits } from './limits.js'

const invalid = (problem: string): StartupError =>
  new StartupError('FST_MVC_INVALID_OPTION', problem)

/** The limits that the application has stated, over the defaults. */
export function limitsOf(limits: Partial<Limits> = {}): Limits {
  const stated = Object.entries(limits).filter(([, value]) => value !== undefined)
  for (const [name, value] of stated) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      throw invalid(
        `there is no option \`limits.${name}\`. The limits are: ${Object.keys(DEFAULT_LIMITS).join(', ')}`
      )
    }
    if (typeof value !== 'number' || !(value >= 0)) {
      throw invalid(`the option \`limits.${name}\` must be a number of at least 0`)
    }
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(stated) }
}
