import assert from 'node:assert/strict'
import fc from 'fast-check'
import { MatrixVariable, PathVariable, route, t } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

const texts = (minLength: number) =>
  textOf(
    ['a', 'b', ';', ',', '=', '%', '%3B', '/', '?', '#', '+', ' ', 'é', '😀', '__proto__'],
    3,
    minLength
  )
const segments = fc.record({
  id: texts(1),
  pairs: fc.array(fc.tuple(texts(1), fc.array(texts(1), { minLength: 1, maxLength: 3 })), {
    maxLength: 4
  })
})
const noise = textOf(
  ['a', ';', ',', '=', '%', '%3B', '%2C', '%25', '%ff', '%C3', '%A9', '+', '/'],
  10
)

const routes = [
  route.get(
    '/{first}/and/{second}',
    [
      PathVariable('first', String),
      PathVariable('second', String),
      MatrixVariable({ type: t.map([String]), pathVar: 'first' }),
      MatrixVariable({ type: t.map([String]), pathVar: 'second' })
    ],
    (first, second, ofFirst, ofSecond) => [
      [first, [...(ofFirst as Map<string, string[]>)].sort()],
      [second, [...(ofSecond as Map<string, string[]>)].sort()]
    ]
  )
]

/** What was encoded comes back, and no text is a 5xx. */
export const matrixVariables: Target = (parameters) =>
  withApp(
    { routes },
    (app) =>
      fc.assert(
        fc.asyncProperty(fc.tuple(segments, segments), noise, async (both, raw) => {
          const written = both.map(({ id, pairs }) =>
            [
              encodeURIComponent(id),
              ...pairs.map(
                ([name, values]) =>
                  `${encodeURIComponent(name)}=${values.map(encodeURIComponent).join(',')}`
              )
            ].join(';')
          )
          const expected = both.map(({ id, pairs }) => [
            id,
            [...new Set(pairs.map(([name]) => name))]
              .map((name) => [
                name,
                pairs.flatMap(([other, values]) => (other === name ? values : []))
              ])
              .sort()
          ])
          assert.deepEqual(
            (await app.inject(`/${written.join('/and/')}?query=;a=b`)).json(),
            expected
          )
          assert.ok((await app.inject(`/a${raw}/and/${raw}`)).statusCode < 500)
        }),
        parameters
      ),
    { routerOptions: { maxParamLength: 2000 } }
  )
