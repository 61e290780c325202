import { StartupError, type WarningCode } from './errors.js'

/** A declaration that is doubtful, but may have served someone. */
export interface Doubt {
  readonly code: WarningCode
  /** Such as `OrderController.list, parameter 2 (ids)`. */
  readonly place: string
  /** What is doubtful, and then the mend. */
  readonly message: string
}

/** Reports the doubts of one registration: as process warnings, or under `strict` as errors. */
export class Doubts {
  readonly #reported = new Set<string>()

  constructor(readonly isStrict: boolean) {}

  /** A place is reported once for each code, however many handlers lead to it. */
  flag({ code, place, message }: Doubt): void {
    const text = `${place}: ${message}`
    if (this.isStrict) throw new StartupError(code, text, { isLocated: true })
    const key = `${code} ${place}`
    if (this.#reported.has(key)) return
    this.#reported.add(key)
    process.emitWarning(text, { type: 'FastifyWebMvcWarning', code })
  }
}
