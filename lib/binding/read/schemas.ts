import { Rejection } from '../../conversion/issue.js'
import { applySchema } from '../../conversion/schemas.js'
import { then } from '../../eventually.js'
import type { SchemaNode } from '../../types/node.js'
import type { Read, Reader } from '../reader.js'
import type { Syntax } from './syntax.js'

function judging<Input>(node: SchemaNode, syntax: Syntax<Input>): Read<Input> {
  const prepare = syntax.schemaInput(node)
  return (input, run, depth) =>
    then(prepare(input, run, depth), (data) => applySchema(node.schema, data))
}

/** A refusal, and not a throw. */
const isRefusal = (result: unknown): boolean =>
  result instanceof Rejection && !result.issues.some(({ thrown }) => thrown)

/**
 * A function in front of a schema gets the text as it was sent. It may leave the converting to us, so
 * what is then refused is tried once more, converted for the schema behind the function.
 */
export function schemaReader<Input>(node: SchemaNode, syntax: Syntax<Input>): Reader<Input> {
  const readAsSent = judging(node, syntax)
  const outline = syntax.isText ? node.innerOutline : undefined
  if (!outline) return { suspends: true, read: readAsSent }
  const readConverted = judging({ ...node, outline, takesTextAsSent: false }, syntax)
  return {
    suspends: true,
    read: (...args) =>
      then(readAsSent(...args), (first) => {
        if (!isRefusal(first)) return first
        return then(readConverted(...args), (second) =>
          second instanceof Rejection ? first : second
        )
      })
  }
}
