/** A failure that the user can mend. It is printed without a stack. */
export class CommandError extends Error {
  override readonly name = 'CommandError'

  /** `files` are those in which an edit may mend it, for `--watch`. */
  constructor(
    message: string,
    readonly files: readonly string[] = []
  ) {
    super(message)
  }
}
