import { Converters } from '../../conversion/converters.js'
import { splitAtCommas, type SentText } from '../../conversion/text-tree.js'
import type { Doubts } from '../../doubts.js'
import type { Groups } from '../../types/rule.js'
import { cached, once } from '../../values.js'
import { Checks } from '../validate/checks.js'
import { EMBEDDED_SYNTAX, JSON_SYNTAX, VALUE_SYNTAX } from './json-syntax.js'
import { Readers } from './readers.js'
import type { TextStyle } from './schema-input.js'
import type { Planner, ReaderFamily } from './syntax.js'
import { TextSyntax } from './text-syntax.js'

/** That of a query or a form. */
export const FORM_STYLE: TextStyle = { split: splitAtCommas, readsJson: true }

/** That of any other text, such as a path variable or a default. */
export const PLAIN_STYLE: TextStyle = { split: splitAtCommas, readsJson: false }

/**
 * The readers for one set of converters and one choice of groups. Each type is planned once for
 * each syntax.
 */
export class Family implements ReaderFamily {
  readonly checks: Checks
  readonly json: Planner<unknown> = new Readers(JSON_SYNTAX, this)
  readonly values: Planner<unknown> = new Readers(VALUE_SYNTAX, this)
  readonly embedded: Planner<unknown> = new Readers(EMBEDDED_SYNTAX, this)
  readonly #texts = new Map<TextStyle, Planner<SentText>>()
  readonly #plain = once(
    () =>
      new Family(new Converters(this.converters.graph, this.converters.isStrict), false, undefined)
  )

  constructor(
    readonly converters: Converters,
    readonly groups: Groups,
    readonly doubts: Doubts | undefined
  ) {
    this.checks = new Checks(groups, converters)
  }

  get text(): Planner<unknown> {
    return this.textIn(PLAIN_STYLE) as Planner<unknown>
  }

  get plainText(): Planner<unknown> {
    return this.#plain().text
  }

  textIn(style: TextStyle): Planner<SentText> {
    return cached(this.#texts, style, () => new Readers(new TextSyntax(style, this), this))
  }
}
