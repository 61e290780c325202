import { isUncalled, recordedBy } from '../reflection/annotation.js'
import { OfType, type ParameterEntry } from '../annotations/arguments.js'
import type { Recorded } from '../reflection/records.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'

/** The annotations of each parameter in an `Args` or `route` list. */
export function annotationsInList(entries: readonly ParameterEntry[], place: string): Recorded[][] {
  return entries.map((entry, index) => {
    if (isUncalled(entry) || entry === undefined) {
      const mend =
        entry === undefined
          ? 'it is undefined, probably through a circular import. Write t.lazy(() => TheClass)'
          : `call it: ${(entry as { name: string }).name}()`
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `${place}, parameter ${index + 1}: ${mend}`
      )
    }
    return [recordedBy(entry) ?? (recordedBy(OfType(entry as ValueType)) as Recorded)]
  })
}
