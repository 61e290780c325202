import { ResponseStatusError, type Converter } from 'fastify-web-mvc'
import type { Clinic } from '../clinic/clinic.js'
import { Owner } from '../clinic/model.js'

/**
 * Turns an id into its owner, so that a handler can take `@PathVariable() owner: Owner` and never meets a missing one.
 * A converter's error needs a status of its own. Otherwise it is a 400, and the client is shown its message.
 */
export function ownerConverter(clinic: Clinic): Converter {
  function find(id: number): Owner | undefined {
    try {
      return clinic.find(id)
    } catch (cause) {
      throw new ResponseStatusError(500, 'The owner could not be read.', { cause })
    }
  }

  return {
    to: Owner,
    convert(id: string) {
      const owner = /^\d{1,15}$/.test(id) ? find(Number(id)) : undefined
      if (!owner) throw new ResponseStatusError(404, 'There is no such owner.')
      return owner
    }
  }
}
