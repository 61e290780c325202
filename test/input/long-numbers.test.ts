import { Transform } from 'class-transformer'
import { Field, RequestBody, RequestParam, RequestPart, t } from 'fastify-web-mvc'
import tap from 'tap'
import { JSON_TYPE, jsonText, multipart, probesOf, refused } from './probe.js'

// These two are the same double.
const ODD = 9007199254740993n
const EVEN = 9007199254740992n

class Account {
  constructor(readonly id: bigint) {}
}
class Transfer {
  @Field({ type: BigInt, required: false }) id?: bigint
  @Field({ type: t.nullable(t.int64), required: false }) cents?: bigint | null
  @Field({ type: [BigInt], required: false }) ids?: bigint[]
  @Field({ type: t.map(BigInt), required: false }) totals?: Map<string, bigint>
  @Field({ type: [t.lazy(() => Transfer)], required: false }) parts?: Transfer[]
  @Field({ required: false }) note?: string
  @Field({ required: false }) rate?: number
  @Field({ required: false }) account?: Account
  @Field({ type: BigInt, required: false }) @Transform(({ value }) => value) kept?: bigint
}
class Refund extends Transfer {}

const probes = await probesOf(
  tap,
  {
    transfer: [RequestBody(Transfer)],
    refund: [RequestBody(Refund)],
    whole: [RequestBody(BigInt)],
    list: [RequestBody(t.set(BigInt))],
    key: [RequestBody('id', BigInt)],
    part: [RequestPart('transfer', Transfer)],
    parts: [RequestPart('ids', [BigInt])],
    parameter: [RequestParam('ids', [BigInt])],
    form: [Transfer]
  },
  {
    converters: [
      { from: BigInt, to: Account, convert: (id: bigint) => Promise.resolve(new Account(id)) }
    ]
  }
)
const gives = (
  test: Parameters<typeof probes.transfer.gives>[0],
  text: string,
  expected: unknown
) => probes.transfer.gives(test, jsonText(text), expected)

await tap.test('a bigint gets every digit, wherever it is in the body', async (test) => {
  await gives(test, `{"id":${ODD},"cents":-${ODD}}`, { id: ODD, cents: -ODD })
  await gives(test, `{"ids":[${ODD},1,${EVEN}]}`, { ids: [ODD, 1n, EVEN] })
  await gives(test, `{"totals":{"a":${EVEN},"7":${ODD}}}`, {
    totals: new Map([
      ['7', ODD],
      ['a', EVEN]
    ])
  })
  await gives(test, `{"parts":[{"id":${EVEN}},{"id":${ODD}}]}`, {
    parts: [{ id: EVEN }, { id: ODD }]
  })
  await gives(test, `{"id":${10n ** 40n + 1n}}`, { id: 10n ** 40n + 1n })
  await gives(test, `{"account":${ODD}}`, { account: { id: ODD } })
  await gives(test, `{"kept":${ODD}}`, { kept: ODD })
  await probes.refund.gives(test, jsonText(`{"id":${ODD}}`), { id: ODD })
  await probes.whole.gives(test, jsonText(` ${ODD}\n`), ODD)
  await probes.list.gives(test, jsonText(`[${ODD},${EVEN}]`), new Set([ODD, EVEN]))
  await probes.key.gives(test, jsonText(`{"other":${EVEN},"id":${ODD}}`), ODD)
})

await tap.test('the way that the JSON is written makes no difference', async (test) => {
  await gives(test, `\uFEFF{\r\n\t"id" : ${ODD}\r\n}`, { id: ODD })
  await gives(test, `{"\\u0069d":${ODD}}`, { id: ODD })
  await gives(test, `{"id":${EVEN},"id":${ODD}}`, { id: ODD })
  await gives(test, `{"note":"\\"id\\":${EVEN}\\\\","id":${ODD}}`, {
    note: `"id":${EVEN}\\`,
    id: ODD
  })
})

await tap.test('JSON in a part or in a value keeps its digits too', async (test) => {
  await probes.part.gives(test, multipart({ name: 'transfer', value: `{"id":${ODD}}` }), {
    id: ODD
  })
  const ids = [ODD, EVEN].map((id) => ({ name: 'ids', value: String(id), type: JSON_TYPE }))
  await probes.parts.gives(test, multipart(...ids), [ODD, EVEN])
  await probes.parameter.givesFromText(test, `ids=[${ODD},${EVEN}]`, [ODD, EVEN])
  await probes.form.givesFromText(test, `parts={"id":${ODD}}&parts={"id":${EVEN}}`, {
    parts: [{ id: ODD }, { id: EVEN }]
  })
})

await tap.test('a number that does not fit is refused, and never rounded', async (test) => {
  await gives(test, `{"cents":${2n ** 63n - 1n}}`, { cents: 2n ** 63n - 1n })
  await gives(test, `{"cents":${2n ** 63n}}`, refused('cents:typeMismatch'))
  await gives(test, `{"id":${ODD}.5}`, refused('id:typeMismatch'))
  await gives(test, `{"rate":${ODD}}`, refused('rate:typeMismatch'))
  await gives(test, '{"rate":1.5e300}', { rate: 1.5e300 })
})
