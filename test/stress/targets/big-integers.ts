import assert from 'node:assert/strict'
import fc from 'fast-check'
import { Field, RequestBody, RequestParam, RequestPart, route, t } from 'fastify-web-mvc'
import { field, multipart, post } from '../../request/uploads.js'
import { type Target, textOf, withApp } from '../target.js'

class Ledger {
  @Field() note!: string
  @Field(BigInt) id!: bigint
  @Field([BigInt]) entries!: bigint[]
  @Field(t.record(BigInt)) byName!: Record<string, bigint>
  @Field() rough!: number
}

/** Neighbours beyond 2^53 are rounded to the same number. */
const integers = fc.oneof(
  fc.bigInt({ min: -(10n ** 40n), max: 10n ** 40n }),
  fc.bigInt({ min: 2n ** 53n - 2n, max: 2n ** 53n + 4n }),
  fc.bigInt({ min: 2n ** 63n, max: 2n ** 63n + 4n }),
  fc.bigInt({ min: 10n ** 400n, max: 10n ** 400n + 4n })
)
const texts = textOf(['"', '\\', '9007199254740993', ':', ',', '-', ' ', 'é'], 5)

const ledgers = fc.record({
  note: texts,
  id: integers,
  entries: fc.array(integers, { maxLength: 4 }),
  name: texts,
  named: integers,
  blank: fc.constantFrom('', ' ', '\n\t'),
  isRepeated: fc.boolean()
})

/** A bigint's digits go out as text, which no parser rounds. */
const describe = (ledger: Ledger) =>
  JSON.stringify(ledger, (_key, value) => (typeof value === 'bigint' ? `${value}n` : value))

const routes = [
  route.post('/body', [RequestBody(Ledger)], describe),
  route.post('/part', [RequestPart('ledger', Ledger)], describe),
  route.post('/value', [RequestParam('ledger', Ledger)], describe)
]

/** A bigint gets every digit of its own JSON number, and nothing else changes. */
export const bigIntegers: Target = (parameters) =>
  withApp({ routes }, (app) =>
    fc.assert(
      fc.asyncProperty(ledgers, async ({ note, id, entries, name, named, blank, isRepeated }) => {
        const members = [
          ...(isRepeated ? [`"id":${id + 1n}`] : []),
          `"note":${JSON.stringify(note)}`,
          `"id":${blank}${id}`,
          `"entries":[${entries.join(`${blank},`)}]`,
          `"byName":{${JSON.stringify(`k${name}`)}:${named}}`,
          '"rough":1e21'
        ]
        const json = `{${members.join(`,${blank}`)}}`
        const expected = describe({
          note,
          id,
          entries,
          byName: { [`k${name}`]: named },
          rough: 1e21
        })
        const responses = [
          await post(app, '/body', json, { 'content-type': 'application/json' }),
          await post(app, '/part', multipart(field('ledger', json))),
          await post(app, `/value?ledger=${encodeURIComponent(json)}`, '', {})
        ]
        for (const { body } of responses) assert.deepEqual(JSON.parse(body), JSON.parse(expected))
      }),
      parameters
    )
  )
