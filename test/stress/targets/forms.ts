import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Req, route } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

const FORM = 'application/x-www-form-urlencoded'

const CLEAN = [
  'a',
  'b',
  '0',
  '&',
  '&',
  '=',
  '=',
  '+',
  ' ',
  '~',
  '%20',
  '%26',
  '%3D',
  '%2b',
  '%25',
  '%00',
  '%5B',
  '%C3%A9',
  '%F0%9F%98%80',
  '__proto__'
]
const UNUSUAL = ['%', '%2', '%zz', '%ff', '%C3', '%A9', '%ED%A0%80', 'é', '\t', '\x7f']

const forms = fc.record({
  text: fc.oneof(textOf(CLEAN, 14), textOf([...CLEAN, ...UNUSUAL], 14)),
  type: fc.constantFrom(FORM, `${FORM};charset=UTF-8`)
})

const routes = [route.post('/', [Req()], (request) => Object.entries(request.body as object))]

/** A form is read as URLSearchParams reads it, but is refused where that would replace bytes. */
export const urlencodedForms: Target = (parameters) =>
  withApp({ routes }, (app) =>
    fc.assert(
      fc.asyncProperty(forms, async ({ text, type }) => {
        const response = await app.inject({
          method: 'POST',
          url: '/',
          headers: { 'content-type': type },
          payload: text
        })
        const pairs = new URLSearchParams(text.replaceAll('é', '%C3%A9'))
        if ([...pairs].flat().join().includes('\uFFFD')) {
          return assert.equal(response.statusCode, 400)
        }
        const expected = [...pairs.keys()].map(
          (name) =>
            [name, pairs.getAll(name).length === 1 ? pairs.get(name) : pairs.getAll(name)] as const
        )
        assert.deepEqual(new Map(response.json()), new Map(expected))
      }),
      parameters
    )
  )
