import { MatrixVariable } from '../annotations/arguments.js'
import { TypeMismatchError } from '../conversion/input-errors.js'
import { addValue } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, type Dictionary } from '../values.js'
import { namedValueResolver } from './named-value.js'
import type { ValueSource } from './value-source.js'

type Values = Dictionary<string | string[]>

/**
 * The router has decoded the whole path already, so this cannot fail. Only the raw text tells `;`
 * from `%3B`.
 */
function addPairs(values: Values, text: string, splitsLists: boolean): Values {
  for (const pair of text.split(';').filter(Boolean)) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length
    const value = pair.slice(equals + 1)
    for (const item of splitsLists ? value.split(',') : [value]) {
      addValue(values, decodeURIComponent(pair.slice(0, equals)), decodeURIComponent(item))
    }
  }
  return values
}

/** The pairs of one path variable's segment, or of all segments. */
function pairsIn(pathVar: string | undefined): Omit<ValueSource, 'source'> {
  const textsOf = ({ matrixText = [] }: RequestContext): string[] =>
    matrixText
      .filter(({ variables }) => pathVar === undefined || variables.includes(pathVar))
      .map(({ text }) => text)
  const all = (context: RequestContext, splitsLists: boolean): Values =>
    textsOf(context).reduce(
      (values, text) => addPairs(values, text, splitsLists),
      dictionary<string | string[]>()
    )
  return {
    values: (context) => all(context, false),
    lists: (context) => all(context, true),
    finder:
      ({ name, isList, splits }) =>
      (context) => {
        const inSegments = textsOf(context).map(
          (text) => addPairs(dictionary(), text, isList && splits)[name]
        )
        const found = inSegments.filter((value) => value !== undefined)
        if (found.length < 2) return found[0]
        const message = `expected in one path segment, found in ${found.length}`
        throw new TypeMismatchError(name, [
          { source: 'matrix', field: name, code: 'typeMismatch', message }
        ])
      }
  }
}

/** `@MatrixVariable()`: one `;name=value` pair of the path, or all of them. */
export const matrixVariableResolver = namedValueResolver({
  annotation: MatrixVariable,
  source: 'matrix',
  ...pairsIn(undefined),
  moreOptions: ['pathVar'],
  adapt: ({ pathVar }) => pairsIn(pathVar)
})
