import type { Dictionary } from '../../values.js'
import { isListOfLeaves } from './containers.js'
import type { FieldWriter } from './field-writer.js'
import type { Pass } from './pass.js'

export type WriteFields = (object: Dictionary, pass: Pass, depth: number) => Dictionary

function valueCode({ isSimple, byType }: FieldWriter, index: number): string {
  const value = `value${index}`
  const inFull = `field${index}.write(${value}, object, pass, depth)`
  if (!isSimple) return inFull
  const written = `writer${index}.write(${value}, pass, depth)`
  const ofObject = byType.trimsLists ? written : `isListOfLeaves(${value}) ? ${value} : ${written}`
  return `
    typeof ${value} === 'object' ? (${ofObject})
    : typeof ${value} === 'bigint' || typeof ${value} === 'function' ? ${inFull}
    : ${value}`
}

/**
 * Makes a function that copies just these fields. Each of its property accesses sees one shape of
 * object, which makes it several times as quick as a loop. Only declared names enter its code.
 */
export function fieldsCopier(fields: readonly FieldWriter[]): WriteFields {
  const constants = fields.map(
    (_, index) => `
      const field${index} = fields[${index}]
      const writer${index} = field${index}.byType`
  )
  const reads = fields.map(
    ({ property }, index) => `const value${index} = object[${JSON.stringify(property)}]`
  )
  const entries = fields.map((field, index) => {
    const key = JSON.stringify(field.name)
    return `${field.name === '__proto__' ? `[${key}]` : key}: ${valueCode(field, index)}`
  })
  const code = `'use strict'
    ${constants.join('\n')}
    return function copyFields(object, pass, depth) {
      ${reads.join('\n')}
      return { ${entries.join(',\n')} }
    }`
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see above
  const make = new Function('fields', 'isListOfLeaves', code) as (...args: unknown[]) => WriteFields
  return make(fields, isListOfLeaves)
}
