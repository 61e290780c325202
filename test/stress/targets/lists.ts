import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Field, ModelAttribute, RequestHeader, RequestParam, route, t } from 'fastify-web-mvc'
import { type Target, textOf, withApp } from '../target.js'

class Lists {
  @Field([String]) k: string[] = []
  @Field(t.list(String, { split: false })) whole: string[] = []
}

const texts = textOf(['a', 'b', ',', ' ', '"', '\\', '[', '&', 'é'], 4, 1)
const items = fc.array(texts, { minLength: 1, maxLength: 5 })
/** A lone text that starts like a JSON list is read as one, and has a target of its own. */
const loneTexts = texts.filter((text) => !/^ *\[ *["[]/.test(text))
const pair = (name: string, value: string): [string, string] => [name, value]

/** Each gives the pairs to send under a name, and the list that they stand for, split and whole. */
type Spelling = (name: string) => [pairs: [string, string][], split: string[], whole?: string[]]

const spellings = fc.oneof(
  fc
    .tuple(loneTexts, fc.constantFrom('', '[]'))
    .map(([text, suffix]): Spelling => (name) => [
      [pair(name + suffix, text)],
      text.trim() === '' ? [] : text.trim().split(/ *, */),
      [text]
    ]),
  fc
    .tuple(
      items.filter((all) => all.length > 1),
      fc.constantFrom('', '[]')
    )
    .map(([all, suffix]): Spelling => (name) => [
      all.map((item) => pair(name + suffix, item)),
      all
    ]),
  fc
    .uniqueArray(fc.tuple(fc.nat(120), texts, fc.constantFrom('[#]', '.#', '[0#]')), {
      minLength: 1,
      maxLength: 5,
      selector: ([index]) => index
    })
    .map((slots): Spelling => (name) => [
      slots.map(([index, item, step]) => pair(name + step.replace('#', String(index)), item)),
      slots.toSorted(([one], [other]) => one - other).map(([, item]) => item)
    ])
)

const headerItems = fc.array(
  fc.oneof(
    textOf(['a', '=', ';', '\\'], 3, 1),
    texts.map((text) => JSON.stringify(text))
  ),
  { minLength: 1, maxLength: 5 }
)

const routes = [
  route.get(
    '/',
    [
      RequestParam('k', [String]),
      RequestParam('whole', t.list(String, { split: false })),
      ModelAttribute(Lists),
      RequestHeader('x-list', [String])
    ],
    (split, whole, lists, header) => ({ split, whole, lists, header })
  )
]

/** A parameter and a field read each spelling of a list alike. A header splits outside quotes. */
export const lists: Target = (parameters) =>
  withApp({ routes }, (app) =>
    fc.assert(
      fc.asyncProperty(
        spellings,
        headerItems,
        fc.constantFrom(',', ' ,\t'),
        async (spell, header, comma) => {
          const [pairs, split, whole = split] = spell('k')
          const query = new URLSearchParams([...pairs, ...spell('whole')[0]]).toString()
          const response = await app.inject({
            url: `/?${query}`,
            headers: { 'x-list': header.join(comma) }
          })
          assert.deepEqual(
            { query, ...response.json<object>() },
            { query, split, whole, lists: { k: split, whole }, header }
          )
        }
      ),
      parameters
    )
  )
