import { requestError } from '../../errors.js'

/** Deeper than any bound input may be by default, and well within the stack. */
const MAX_DEPTH = 1000

/**
 * Who reads the written data.
 * - `stringify`: only JSON.stringify, so a date is made text, which is quicker.
 * - `code`: a hook, serialiser or message converter, which gets dates as dates.
 * - `schema`: a response schema, which also takes bigints, and may ask for getters.
 */
export type Reader = 'stringify' | 'code' | 'schema'

/** Makes data that JSON.stringify writes rightly. It may give the value, and never edits it. */
export interface Writer {
  write(value: unknown, pass: Pass, depth: number): unknown
  /** Whether it may cut a list short, so that it must also see one of simple values. */
  readonly trimsLists?: boolean
  /** A quicker way through a list of plain objects. Any other item goes to `others`. */
  readonly writeRows?: WriteRows
}

export type WriteRows = (
  list: readonly unknown[],
  others: Writer,
  pass: Pass,
  depth: number
) => unknown[]

/** One walk over one result. */
export class Pass {
  /** Whether a bigint has been left in the data. */
  hasBigint = false
  /** Where this is set, the walk only notes the writer of each object that has a declared type. */
  noting: Map<object, Writer[]> | undefined = undefined
  /** The writers of objects that keep their declared types, wherever the application puts them. */
  declared: ReadonlyMap<object, Writer> | undefined = undefined

  /** `anyWriter` writes a value of which nothing is declared. */
  constructor(
    readonly reader: Reader,
    readonly anyWriter: Writer
  ) {}
}

export function unwritable(problem: string): Error {
  return requestError('FST_MVC_UNWRITABLE_RESULT', problem)
}

export function deeper(depth: number): number {
  if (depth < MAX_DEPTH) return depth + 1
  throw unwritable(`the result has a cycle, or more than ${MAX_DEPTH} levels`)
}

export function writeBigint(value: bigint, pass: Pass): bigint | string {
  if (pass.reader !== 'schema') return String(value)
  pass.hasBigint = true
  return value
}
