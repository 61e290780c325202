import fc from 'fast-check'
import { MultipartFile } from 'fastify-web-mvc'
import type { Pair } from './encodings.js'

const NAMES = [
  '__proto__',
  'constructor',
  'prototype',
  'toString',
  'length',
  'then',
  'toJSON',
  'f0',
  'f1',
  'kind',
  'x',
  'labels',
  '0',
  '2',
  '300',
  '-1',
  '4294967295',
  ''
]

export const oddTexts = fc.oneof(
  fc.constantFrom(
    ...NAMES,
    ' ',
    ',',
    '1,',
    'NaN',
    'Infinity',
    '1e999',
    '-0',
    '0x10',
    '1.5',
    '2147483648',
    '9007199254740993',
    '9223372036854775808',
    'null',
    'true',
    'undefined',
    '2023-02-30',
    '30.02.2023',
    '2024-01-01T24:00Z',
    '[]',
    '{}',
    '"',
    '%',
    '%ff',
    '\0',
    '\ud800',
    'v0',
    'v1',
    'red'
  ),
  fc.string({ unit: 'binary', maxLength: 8 })
)

const oddJson = fc.oneof(
  oddTexts,
  fc.constantFrom<unknown>(
    null,
    true,
    0,
    1.5,
    2 ** 31,
    2 ** 53,
    1e300,
    [],
    {},
    [null],
    [[]],
    [''],
    { constructor: 'x' }
  ),
  fc.dictionary(fc.constantFrom(...NAMES), fc.oneof(oddTexts, fc.constant({ polluted: 'yes' })), {
    maxKeys: 2
  }),
  fc.jsonValue({ maxDepth: 2 })
)

function replaceAt(json: unknown, route: number[], odd: unknown): unknown {
  if (
    route.length === 0 ||
    typeof json !== 'object' ||
    json === null ||
    json instanceof MultipartFile
  ) {
    return odd
  }
  const entries = Object.entries(json).map(
    ([key, child], index, all) =>
      [
        key,
        index === route[0] % all.length ? replaceAt(child, route.slice(1), odd) : child
      ] as const
  )
  return Array.isArray(json) ? entries.map(([, child]) => child) : Object.fromEntries(entries)
}

/** Replaces or removes up to two parts of some JSON. Nearly right input reaches far more code than noise does. */
export const jsonDamage = fc
  .array(fc.tuple(fc.array(fc.nat(5), { maxLength: 5 }), fc.option(oddJson, { nil: undefined })), {
    maxLength: 2
  })
  .map(
    (edits) => (json: unknown) =>
      edits.reduce((damaged, [route, odd]) => replaceAt(damaged, route, odd), json)
  )

const oddSteps = fc.oneof(
  fc.constantFrom('[', ']', '[]', '.', "['"),
  fc
    .constantFrom(...NAMES)
    .chain((name) => fc.constantFrom(`.${name}`, `[${name}]`, `[${name}].polluted`))
)
const oddValues = fc.oneof(
  { weight: 6, arbitrary: oddTexts },
  { weight: 1, arbitrary: fc.constant(MultipartFile.from('1', { filename: 'odd' })) }
)
const parent = (name: string) => name.replace(/[.[][^.[]*$/, '')

const pairEdits = fc.oneof(
  fc.constant((): Pair[] => []),
  oddValues.map((odd) => ([name]: Pair): Pair[] => [[name, odd]]),
  oddValues.map((odd) => (pair: Pair): Pair[] => [[pair[0], odd], pair]),
  oddValues.map((odd) => (pair: Pair): Pair[] => [pair, [parent(pair[0]), odd]]),
  oddSteps.map((step) => ([name, value]: Pair): Pair[] => [[name + step, value]]),
  oddSteps.map((step) => (pair: Pair): Pair[] => [pair, [parent(pair[0]) + step, pair[1]]]),
  fc.constantFrom('_', '!').chain((mark) =>
    fc.constantFrom(
      ([name, value]: Pair): Pair[] => [[mark + name, value]],
      ([name, value]: Pair): Pair[] => [[mark + parent(name), value]]
    )
  )
)

/** Drops, repeats, renames or refills up to three pairs of a form. */
export const pairDamage = fc
  .array(fc.tuple(fc.nat(), pairEdits), { maxLength: 3 })
  .map(
    (edits) => (pairs: Pair[]) =>
      edits.reduce(
        (damaged, [at, edit]) =>
          damaged.flatMap((pair, index) => (index === at % damaged.length ? edit(pair) : [pair])),
        pairs
      )
  )

/** Cuts a body short, or overwrites one of its bytes. */
export const byteDamage = fc
  .tuple(fc.nat(), fc.option(fc.nat(255)))
  .map(([at, byte]) => (body: Buffer) => {
    const position = at % Math.max(body.length, 1)
    return byte === null
      ? body.subarray(0, position)
      : Buffer.concat([body.subarray(0, position), Buffer.of(byte), body.subarray(position + 1)])
  })
