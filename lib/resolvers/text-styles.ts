import { FORM_STYLE, PLAIN_STYLE } from '../binding/read/family.js'
import type { TextStyle } from '../binding/read/schema-input.js'
import type { Splitter } from '../conversion/text-tree.js'
import { cached } from '../values.js'
import type { ValueSource } from './value-source.js'

/** Readers are shared by style, so each way of splitting has one. */
const styles = {
  withPaths: new WeakMap<Splitter, TextStyle>(),
  plain: new WeakMap<Splitter, TextStyle>()
}

export function styleOf({ split, hasPaths = false }: ValueSource): TextStyle {
  if (!split) return hasPaths ? FORM_STYLE : PLAIN_STYLE
  return cached(hasPaths ? styles.withPaths : styles.plain, split, () => ({
    split,
    readsJson: hasPaths
  }))
}
