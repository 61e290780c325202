import { MatrixVariable } from '../annotations/arguments.js'
import { TypeMismatchError } from '../conversion/input-errors.js'
import { addValue } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, type Dictionary } from '../values.js'
import { namedValueResolver } from './named-value.js'

type Values = Dictionary<string | string[]>

/** The router has decoded the whole path already, so this cannot fail. Only the raw text tells `;` from `%3B`. */
function addPairs(values: Values, text: string, splitsLists: boolean): Values {
  for (const pair of text.split(';').filter(Boolean)) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length
    const value = pair.slice(equals + 1)
    for (const item of splitsLists ? value.split(',') : [value])
      addValue(values, decodeURIComponent(pair.slice(0, equals)), decodeURIComponent(item))
  }
  return values
}

/** `@MatrixVariable()`: one `;name=value` pair of the path, or all of them. */
export const matrixVariableResolver = namedValueResolver(
  MatrixVariable,
  ({ pathVar }) => {
    const textsOf = (context: RequestContext): string[] =>
      (context.matrixText ?? [])
        .filter(({ variables }) => pathVar === undefined || variables.includes(pathVar))
        .map(({ text }) => text)
    const all =
      (splitsLists: boolean) =>
      (context: RequestContext): Values =>
        textsOf(context).reduce(
          (values, text) => addPairs(values, text, splitsLists),
          dictionary<string | string[]>()
        )
    return {
      source: 'matrix',
      values: all(false),
      lists: all(true),
      lookup: (name, wants) => (context) => {
        const found = textsOf(context)
          .map((text) => addPairs(dictionary(), text, wants.list && wants.split)[name])
          .filter((value) => value !== undefined)
        if (found.length > 1) {
          const message = `expected in one path segment, found in ${found.length}`
          throw new TypeMismatchError('matrix', name, [
            { field: name, code: 'typeMismatch', message }
          ])
        }
        return found[0]
      }
    }
  },
  ['pathVar']
)
