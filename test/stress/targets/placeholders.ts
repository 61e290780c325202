import assert from 'node:assert/strict'
import fc from 'fast-check'
import { route, Value } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

const properties = {
  a: 'A',
  b: { c: 'B:C', 'd.e': 7 },
  'f.g': { h: false },
  empty: '',
  money: '$&'
}
const KNOWN: Record<string, string> = {
  a: 'A',
  'b.c': 'B:C',
  'b.d.e': '7',
  'f.g.h': 'false',
  empty: '',
  money: '$&'
}
const keys = fc.constantFrom(
  ...Object.keys(KNOWN),
  'none',
  'a.length',
  'b.none',
  'constructor',
  '__proto__',
  'b.toString'
)

/** Text with placeholders, and what it comes to: undefined where a key is unknown and has no fallback. */
interface Template {
  text: string
  value: string | undefined
}

function templates(depth: number): fc.Arbitrary<Template> {
  const plain = textOf(['x', ':', '$x', '.', ' ', '{x}', '\\d'], 3).map((text) => ({
    text,
    value: text
  }))
  if (depth === 0) return plain
  const placeholder = fc
    .tuple(keys, fc.option(templates(depth - 1), { nil: undefined }))
    .map(([key, fallback]) => ({
      text: `\${${key}${fallback ? `:${fallback.text}` : ''}}`,
      value: Object.hasOwn(KNOWN, key) ? KNOWN[key] : fallback?.value
    }))
  return fc
    .array(fc.oneof(plain, placeholder), { maxLength: 3 })
    .map((all) => ({
      text: all.map(({ text }) => text).join(''),
      value: all.some(({ value }) => value === undefined)
        ? undefined
        : all.map(({ value }) => value).join('')
    }))
}

/** The value that a handler gets, or the code of the start-up error. */
async function outcomeOf(text: string): Promise<{ value?: string; code?: string }> {
  let outcome = {}
  await withApp(
    {
      properties,
      routes: [route.get('/', [Value(`<\${a}${text}>`, String)], (value) => ({ value }))]
    },
    async (app) => {
      outcome = (await app.inject('/')).json()
    }
  ).catch(({ code }: { code: string }) => {
    outcome = { code }
  })
  return outcome
}

export const placeholders: Target = (parameters) =>
  fc.assert(
    fc.asyncProperty(
      templates(3),
      textOf(['${', '}', '{', '$', ':', '\\', 'a', 'b', '.'], 8),
      async ({ text, value }, noise) => {
        assert.deepEqual(
          await outcomeOf(text),
          value === undefined ? { code: 'FST_MVC_UNKNOWN_PROPERTY' } : { value: `<A${value}>` }
        )
        const { value: resolved, code } = await outcomeOf(noise)
        assert.ok(resolved?.startsWith('<A') ?? code?.startsWith('FST_MVC_'))
      }
    ),
    { ...parameters, numRuns: Math.ceil(parameters.numRuns / 20) }
  )
