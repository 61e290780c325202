import type { Converter } from '../conversion/converters.js'
import type { MaybePromise } from '../eventually.js'
import type { Unchecked } from '../values.js'
import type { BindingResult } from './binding-result.js'

/** Checks a bound object, and reports to `errors`. */
export type Validator = (target: Unchecked, errors: BindingResult) => MaybePromise<void>

export interface BinderRules {
  allowed: readonly string[]
  disallowed: readonly string[]
  required: readonly string[]
  ignoresUnknown: boolean
  readonly converters: Converter[]
  readonly validators: Validator[]
}

/**
 * What an `@InitBinder` method sets up. Fields go by their names in the request.
 * @example @InitBinder('owner') setUp(binder: WebDataBinder) { binder.setDisallowedFields('id') }
 */
export class WebDataBinder {
  /** @internal */
  readonly rules: BinderRules = {
    allowed: [],
    disallowed: [],
    required: [],
    ignoresUnknown: true,
    converters: [],
    validators: []
  }

  /** Only these paths and their children bind. `*` stands for any text. */
  setAllowedFields(...patterns: string[]): void {
    this.rules.allowed = patterns
  }

  /**
   * These paths and their children never bind, in any letter case, and a renamed field under
   * neither name. `*` stands for any text.
   */
  setDisallowedFields(...patterns: string[]): void {
    this.rules.disallowed = patterns
  }

  /** These paths must be sent, and not blank. */
  setRequiredFields(...fields: string[]): void {
    this.rules.required = fields
  }

  /** With false, a name that is not a declared field is an `unknownField` error. Default: true. */
  setIgnoreUnknownFields(ignore: boolean): void {
    this.rules.ignoresUnknown = ignore
  }

  /** Adds a converter that is asked before all others, those added earlier included. */
  addConverter(converter: Converter): void {
    this.rules.converters.unshift(converter)
  }

  /** Adds a check that runs after the object's own rules. */
  addValidator(validator: Validator): void {
    this.rules.validators.push(validator)
  }
}
