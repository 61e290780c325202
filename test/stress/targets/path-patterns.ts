import assert from 'node:assert/strict'
import fc from 'fast-check'
import { PathVariable, route, t } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

const CHARACTERS = ['a', 'b', '1', '-', '.', ':', '(', '+', 'é', ' ', '%']
const anyText = (minLength: number) => textOf(CHARACTERS, 3, minLength)

/** A piece of a pattern: how it is written, what it means as a plain backtracking expression, and text that fits it. */
interface Piece {
  write(name: string): string
  source: string
  fitting: fc.Arbitrary<string>
  isVariable?: boolean
  isLoose?: boolean
}

const constrained = (source: string, fitting: fc.Arbitrary<string>): Piece => ({
  write: (name) => `{${name}:${source}}`,
  source,
  fitting,
  isVariable: true
})
const literal = (text: string): Piece => ({
  write: () => text,
  source: text.replace(/\W/g, '\\$&'),
  fitting: fc.constant(text)
})

const pieces = fc.oneof(
  fc.constantFrom('a', 'b', '1', '-', '--', '.', '-a', 'x:', '(', '+', 'é').map(literal),
  fc.constantFrom<Piece>(
    {
      write: (name) => `{${name}}`,
      source: '.+',
      fitting: anyText(1),
      isVariable: true,
      isLoose: true
    },
    {
      write: (name) => `{${name}}`,
      source: '.+',
      fitting: textOf(['a', '-'], 3, 1),
      isVariable: true,
      isLoose: true
    },
    { write: () => '*', source: '.*', fitting: anyText(0), isLoose: true },
    { write: () => '?', source: '.', fitting: fc.constantFrom(...CHARACTERS) },
    constrained('\\d+', textOf(['1'], 3, 1)),
    constrained('(a|ab)', fc.constantFrom('a', 'ab')),
    constrained('[a-]{1,2}', textOf(['a', '-'], 2, 1))
  )
)

const segments = fc
  .array(pieces, { minLength: 1, maxLength: 6 })
  .filter((all) => !all.some((piece, index) => piece.isLoose && all[index + 1]?.isLoose))
const cases = segments.chain((all) => {
  const fitting = fc.tuple(...all.map((piece) => piece.fitting)).map((texts) => texts.join(''))
  const nearMiss = fc
    .tuple(fitting, fc.nat(8), anyText(0))
    .map(([text, at, other]) => text.slice(0, at) + other + text.slice(at + 1))
  return fc.record({
    pattern: fc.constant(all.map((piece, index) => piece.write(`v${index}`)).join('')),
    oracle: fc.constant(
      `^${all.map(({ source, isVariable }, index) => (isVariable ? `(?<v${index}>${source})` : source)).join('')}$`
    ),
    // A client resolves a segment of dots before it sends the path.
    texts: fc.array(
      fc.oneof(fitting, nearMiss).filter((text) => !/^\.{0,2}$/.test(text)),
      { minLength: 1, maxLength: 30, size: 'max' }
    )
  })
})

/** A pattern matches what the plain expression matches, with the same variables. */
export const pathPatterns: Target = (parameters) =>
  fc.assert(
    fc.asyncProperty(cases, ({ pattern, oracle, texts }) =>
      withApp(
        {
          routes: [
            route.get(`/p/${pattern}/q`, [PathVariable(t.record(String))], (variables) => variables)
          ]
        },
        async (app) => {
          for (const text of texts) {
            const response = await app.inject(
              `/p/${encodeURIComponent(text).replaceAll('%3A', ':').replaceAll('%2B', '+')}/q`
            )
            const match = new RegExp(oracle).exec(text)
            assert.deepEqual(
              response.statusCode === 200 ? response.json() : response.statusCode,
              match ? { ...match.groups } : 404
            )
          }
        }
      )
    ),
    { ...parameters, numRuns: Math.ceil(parameters.numRuns / 10) }
  )

/** Any text is a pattern, or stops start-up with an error of ours. */
export const patternSyntax: Target = (parameters) => {
  const patterns = textOf(
    [
      '/',
      '{',
      '}',
      '{a}',
      '{b:',
      '{*',
      '*',
      '**',
      '?',
      ':',
      ':c',
      '(',
      ')',
      '[',
      ']',
      '\\',
      '\\d+',
      '|',
      '^',
      '$',
      'a',
      '.',
      '%',
      '#',
      ';',
      ' '
    ],
    7
  )
  return fc.assert(
    fc.asyncProperty(patterns, (pattern) =>
      withApp({ routes: [route.get(`/${pattern}`, [], () => 'found')] }, async (app) => {
        for (const url of ['/a', '/1/a', '/a.1']) {
          assert.ok([200, 404].includes((await app.inject(url)).statusCode))
        }
      }).catch((error: Error & { code?: string }) => {
        if (!error.code?.startsWith('FST_MVC_')) throw error
      })
    ),
    { ...parameters, numRuns: Math.ceil(parameters.numRuns / 10) }
  )
}
