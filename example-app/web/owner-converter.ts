import { ResponseStatusError, type Converter } from 'fastify-web-mvc'
import type { Clinic } from '../clinic/clinic.js'
import { Owner } from '../clinic/model.js'

/**
 * Turns an id into its owner, so that a handler can take `@PathVariable() owner: Owner` and never
 * meets a missing one. Under `strict`, whatever the database throws is a 500.
 */
export function ownerConverter(clinic: Clinic): Converter {
  return {
    to: Owner,
    convert(id: string) {
      const owner = /^\d{1,15}$/.test(id) ? clinic.find(Number(id)) : undefined
      if (!owner) throw new ResponseStatusError(404, 'There is no such owner.')
      return owner
    }
  }
}
