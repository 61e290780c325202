import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Field, ModelAttribute, RequestBody, RequestParam, route, t } from 'fastify-web-mvc'
import { field, multipart, post } from '../../request/uploads.js'
import { type Target, textOf, withApp } from '../target.js'

class Filter {
  @Field({ required: false }) color?: string
  @Field({ type: [Number], required: false }) sizes?: number[]
}

class Search {
  @Field({ required: false }) filter?: Filter
  @Field({ type: [String], required: false }) tags?: string[]
  @Field({ type: t.record(Number), required: false }) counts?: Record<string, number>
}

const routes = [
  route.post('/json', [RequestBody(Search)], (search) => search),
  route.post('/object', [ModelAttribute(Search)], (search) => search),
  route.post(
    '/named',
    [
      RequestParam({ name: 'filter', type: Filter, required: false }),
      RequestParam({ name: 'tags', type: [String], required: false }),
      RequestParam({ name: 'counts', type: t.record(Number), required: false })
    ],
    (filter, tags, counts) => ({ filter, tags, counts })
  )
]

const texts = textOf(['a', ',', '"', '\\', '[', ']', '{', '&', '=', ' ', '.', 'é'], 4)
const numbers = fc.oneof({ arbitrary: fc.integer(), weight: 9 }, fc.constantFrom('x', [1], {}))

const values = fc.oneof(
  fc.tuple(
    fc.constant('filter'),
    fc.record(
      {
        color: texts,
        sizes: fc.array(numbers, { maxLength: 3 }),
        unknown: fc.jsonValue({ maxDepth: 1 })
      },
      { requiredKeys: [] }
    )
  ),
  fc.tuple(fc.constant('tags'), fc.array(texts, { maxLength: 4 })),
  fc.tuple(fc.constant('counts'), fc.dictionary(texts, numbers, { maxKeys: 3 }))
)

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

/**
 * JSON in a query value, a form field or a part binds as it does in a body. Cut short, it is never
 * the server's error.
 */
export const jsonValues: Target = (parameters) =>
  withApp({ routes }, (app) => {
    async function answersTo(name: string, text: string) {
      const pair = `${name}=${encodeURIComponent(text)}`
      const responses = []
      for (const url of ['/object', '/named']) {
        responses.push(await post(app, `${url}?${pair}`, '', {}))
        responses.push(await post(app, url, pair, FORM))
        responses.push(await post(app, url, multipart(field(name, text))))
      }
      return responses
    }
    return fc.assert(
      fc.asyncProperty(values, fc.nat(), async ([name, value], cut) => {
        const text = JSON.stringify(value)
        const inBody = await post(app, '/json', `{"${name}":${text}}`, {
          'content-type': 'application/json'
        })
        for (const response of await answersTo(name, text)) {
          assert.equal(response.statusCode, inBody.statusCode, response.body)
          if (inBody.statusCode === 200) assert.deepEqual(response.json(), inBody.json())
        }
        const damaged = text.slice(0, 1 + (cut % (text.length - 1)))
        for (const { statusCode, body } of await answersTo(name, damaged)) {
          // For a list, text that is no JSON may be its items. An object has no other reading.
          assert.ok(statusCode === 400 || (name === 'tags' && statusCode === 200), body)
        }
      }),
      parameters
    )
  })
