import type { Dictionary } from '../../values.js'
import { isListOfLeaves } from './containers.js'
import type { FieldWriter } from './field-writer.js'
import type { Pass, WriteRows } from './pass.js'

export type WriteFields = (object: Dictionary, pass: Pass, depth: number) => Dictionary

interface Copier {
  readonly writeFields: WriteFields
  readonly writeRows: WriteRows
}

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
 * Makes functions that copy just these fields. Each of their property accesses sees one shape of
 * object, which makes it several times as quick as a loop. Only declared names enter its code.
 */
export function fieldsCopier(fields: readonly FieldWriter[]): Copier {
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
    function writeFields(object, pass, depth) {
      ${reads.join('\n')}
      return { ${entries.join(',\n')} }
    }
    function writeRows(list, others, pass, depth) {
      // Node 20 stringifies what new Array(length) makes more slowly, since it may have holes.
      const rows = [...list]
      for (let index = 0; index < rows.length; index++) {
        const row = rows[index]
        const type = typeof row === 'object' && row !== null ? row.constructor : null
        rows[index] = (type === Object || type === undefined) && row.toJSON === undefined
          ? writeFields(row, pass, depth)
          : others.write(row, pass, depth)
      }
      return rows
    }
    return { writeFields, writeRows }`
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see above
  const make = new Function('fields', 'isListOfLeaves', code) as (...args: unknown[]) => Copier
  return make(fields, isListOfLeaves)
}
