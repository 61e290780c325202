import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Field, ModelAttribute, RequestParam, route } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

class Options {
  @Field({ required: false }) dry?: boolean
  @Field({ type: [String], required: false }) tags?: string[]
}

const routes = [
  route.post(
    '/',
    [
      RequestParam({ name: 'dry', type: Boolean, required: false }),
      RequestParam({ name: 'tags', type: [String], required: false }),
      ModelAttribute(Options)
    ],
    (dry, tags, options) => [{ dry, tags }, options]
  )
]

/** Each way to send a value, with what it means. */
const DRY: [string, boolean | undefined][] = [
  ['', undefined],
  ['dry', true],
  ['%64ry', true],
  ['dry=', undefined],
  ['dry=false', false],
  ['dry%3D', undefined],
  ['x=dry', undefined]
]
const TAGS: [string, string[] | undefined][] = [
  ['', undefined],
  ['tags[]', []],
  ['tags%5B%5D', []],
  ['tags[]=a', ['a']],
  ['tags[]=a&tags[]=b', ['a', 'b']]
]

const others = textOf(['x', 'x', '=', '&', '+', '%26', '%3D', 'é'], 5)

const requests = fc.record({
  dry: fc.constantFrom(...DRY),
  tags: fc.constantFrom(...TAGS),
  around: fc.tuple(others, others, others),
  isInQuery: fc.tuple(fc.boolean(), fc.boolean())
})

/** A name with no equals sign is told from an empty value, in a query and in a form. */
export const bareNames: Target = (parameters) =>
  withApp({ routes }, (app) =>
    fc.assert(
      fc.asyncProperty(requests, async ({ dry, tags, around, isInQuery }) => {
        const textFor = (isQuery: boolean) => {
          const [first, second] = [dry, tags].map(([sent], index) =>
            isInQuery[index] === isQuery ? sent : ''
          )
          return [around[0], first, around[1], second, around[2]].join('&')
        }
        const response = await app.inject({
          method: 'POST',
          url: `/?${textFor(true)}`,
          headers: { 'content-type': 'application/x-www-form-urlencoded' },
          payload: textFor(false)
        })
        const expected = { dry: dry[1], tags: tags[1] }
        assert.equal(response.body, JSON.stringify([expected, expected]))
      }),
      parameters
    )
  )
