import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Field, ModelAttribute, route, t } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

class Tree {
  @Field({ type: t.map(String), required: false }) a?: Map<string, string>
  @Field({ type: t.map(t.map(String)), required: false }) b?: Map<string, Map<string, string>>
}

const STEP = /\.([^.[]+)|\['([^]*?)']|\["([^]*?)"]|\[(?!['"])([^\]]*)]/gy

/** The grammar of a path as one expression. Undefined for a name that is no path. */
function keysOf(name: string): string[] | undefined {
  const path = (name.startsWith('[') ? name : `.${name}`).replace(/\[]$/, '')
  const steps = [...path.matchAll(STEP)]
  return steps.map(([text]) => text).join('') === path
    ? steps.map((step) => step.slice(1).find((key) => key !== undefined) as string)
    : undefined
}

const names = fc.tuple(
  fc.constantFrom('a', 'b', '[a]', "['b']", ''),
  textOf(
    ['.', '[', ']', "'", '"', "['", "']", '[]', '.k', '[k]', 'a', '0', ' ', '\n', 'é', '__proto__'],
    6
  )
)

export const bindingPaths: Target = (parameters) => {
  let bound: Tree | undefined
  return withApp(
    {
      routes: [
        route.get('/', [ModelAttribute(Tree)], (tree) => {
          bound = tree
        })
      ]
    },
    (app) =>
      fc.assert(
        fc.asyncProperty(names, async ([head, tail]) => {
          const { statusCode } = await app.inject(`/?${encodeURIComponent(head + tail)}=value`)
          const [field, ...keys] = keysOf(head + tail) ?? []
          const levels = field === 'a' ? 1 : field === 'b' ? 2 : undefined
          // Text cannot be a map, and a path beyond the declared fields is ignored.
          if (levels !== undefined && keys.length < levels) return assert.equal(statusCode, 400)
          const isIndexOfOneValue = keys.length - 1 === levels && /^\d+$/.test(keys.at(-1)!)
          if (isIndexOfOneValue) return assert.equal(statusCode, 400)
          assert.equal(statusCode, 200)
          assert.deepEqual(
            { ...bound },
            keys.length === levels
              ? {
                  [field]: keys.reduceRight<unknown>(
                    (inner, key) => new Map([[key, inner]]),
                    'value'
                  )
                }
              : {}
          )
        }),
        parameters
      )
  )
}
