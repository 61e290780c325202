// What must be a 500, since it would otherwise leak or come out empty.
import { describeValue, isObject } from '../../values.js'
import { hasNoValues, isListOfLeaves } from './containers.js'
import type { Expectation } from './expectations.js'
import { unwritable, type Pass, type Writer } from './pass.js'
import { AN_ERROR } from './special-values.js'

export const cannotHold = (what: string): Error =>
  unwritable(`JSON cannot hold a part of the result, which is ${what}`)

/** For an error, whose message is no field. A response schema may well leave it out. */
export function unlessEmpty(written: unknown, pass: Pass): unknown {
  const isEmpty = isObject(written) && hasNoValues(written)
  if (isEmpty && pass.reader !== 'schema') throw cannotHold(AN_ERROR)
  return written
}

/** Where the source declares a simple value, an object's fields are all undeclared. */
export function refusingObjects(expectations: readonly Expectation[], writer: Writer): Writer {
  const kinds = expectations.filter(({ by }) => by === 'source').map(({ node }) => node.kind)
  if (kinds.length === 0 || kinds.includes('object') || kinds.includes('map')) return writer
  return {
    write(value, pass, depth) {
      const written = writer.write(value, pass, depth)
      if (!isObject(written) || written instanceof Date || isListOfLeaves(written)) return written
      throw unwritable(
        `the result has ${describeValue(value)} where its type declares a simple value`
      )
    }
  }
}
