import { indexStep, nameStep, Rejection, type Issue } from '../../conversion/issue.js'
import { applySchema } from '../../conversion/schemas.js'
import { then } from '../../eventually.js'
import type { SchemaNode } from '../../types/node.js'
import { isPlainObject, objectOf } from '../../values.js'
import type { Reader } from '../reader.js'
import type { Syntax } from './syntax.js'

/** The codes with which a schema refuses text where it wants another kind of value. */
const WRONG_KIND = new Set(['invalid_type', 'invalid_value', 'invalid_union', 'required'])

const isWithin = ({ path }: Issue, outer: string): boolean =>
  path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`)

/** The data as it was sent, with converted values in just those places that have an issue. */
function mended(sent: unknown, converted: unknown, issues: readonly Issue[], path = ''): unknown {
  const own = issues.filter((issue) => isWithin(issue, path))
  if (own.length === 0) return sent
  if (Array.isArray(sent) && Array.isArray(converted) && sent.length === converted.length) {
    return sent.map((item, index) => mended(item, converted[index], own, path + indexStep(index)))
  }
  if (!isPlainObject(sent) || !isPlainObject(converted)) return converted
  return objectOf(
    Object.keys({ ...sent, ...converted }).map((key) => [
      key,
      mended(sent[key], converted[key], own, path + nameStep(key))
    ])
  )
}

/**
 * A function in front of a schema gets text as it was sent. Many hand most text on unchanged, and
 * so what the schema then refuses for its kind is converted, and offered once more.
 */
export function schemaReader<Input>(node: SchemaNode, syntax: Syntax<Input>): Reader<Input> {
  const prepare = syntax.schemaInput(node)
  const outline = syntax.isText ? node.innerOutline : undefined
  const convert = outline && syntax.schemaInput({ ...node, outline, takesTextAsSent: false })

  function judge(data: unknown): unknown {
    const judged = applySchema(node.schema, data)
    return data === undefined ? then(judged, asAboutWhole) : judged
  }

  const read: Reader<Input>['read'] = (input, run, depth) =>
    then(prepare(input, run, depth), (sent) =>
      then(judge(sent), (first) => {
        if (!convert || !(first instanceof Rejection)) return first
        const issues = first.issues.filter(({ code }) => WRONG_KIND.has(code))
        if (issues.length === 0) return first
        const second = then(convert(input, run, depth), (converted) =>
          judge(mended(sent, converted, issues))
        )
        // A function that was written for text may throw at anything else.
        return then(second, (result) => (hasThrown(result) ? first : result))
      })
    )
  return { suspends: true, read }
}

/** Where nothing was sent, an issue is about that, whatever a function has made of it. */
function asAboutWhole(result: unknown): unknown {
  if (!(result instanceof Rejection)) return result
  const [first] = result.issues
  return first && first.path !== '' ? new Rejection([{ ...first, path: '' }]) : result
}

function hasThrown(result: unknown): boolean {
  return result instanceof Rejection && result.issues.some(({ thrown }) => thrown)
}
