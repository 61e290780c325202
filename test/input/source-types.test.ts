import type { InjectOptions } from 'fastify'
import type { BindingResult } from 'fastify-web-mvc'
import tap from 'tap'
import { typed } from '../source-types/fixture.js'
import { buildApp } from '../support/app.js'
import { answered, both, form, json, jsonText, multipart, Probe, query, refused } from './probe.js'

// The rules of this folder, for types that are read from the source and stated nowhere.

const { types, Shop, received } = await typed(
  tap,
  `
  interface Filter { colour: 'red' | 'blue'; sizes?: number[]; price?: { max: number } }
  interface Order { id: bigint; lines?: { sku: bigint | null }[]; pair?: [string, bigint]; ref?: bigint | string; sums?: Record<string, bigint> }
  interface Contact {
    mail?: string & Format<'email'>
    zip?: string & Pattern<'^[0-9]+$'>
    site: (string & Format<'uri'>) | null
    title?: 'dr' | 'prof'
    born?: Day
    note?: string
  }
  interface Limits {
    count?: Int & Min<1> & Max<9>
    name?: string & MinLength<2> & MaxLength<3>
    zip?: string & Pattern<'^[0-9]+$'>
    mail?: string & Format<'email'>
    tags?: string[] & MinItems<1> & MaxItems<2>
  }
  type Payment = { kind: 'card'; last: number } | { kind: 'cash' }
  interface Checkout { payment: Payment; at?: [number, number]; tags?: string | string[] }

  export const received: unknown[] = []
  const keep = (...args: unknown[]): void => void received.splice(0, Infinity, ...args)

  @RestController()
  export class Shop {
    @PostMapping('/filter') filter(@RequestParam('filter') filter: Filter) { keep(filter) }
    @PostMapping('/sort') sort(@RequestParam('sort') sort: Record<string, 'asc' | 'desc'>) { keep(sort) }
    @PostMapping('/form') form(@ModelAttribute() filter: Filter) { keep(filter) }
    @PostMapping({ path: '/either', consumes: ['application/json', 'application/x-www-form-urlencoded'] })
    either(@ModelAttribute() filter: Filter) { keep(filter) }
    @PostMapping('/key') key(@RequestBody('filter') filter: Filter, @RequestBody('page') page = 1) { keep(filter, page) }
    @PostMapping('/order') order(@RequestBody() order: Order) { keep(order) }
    @PostMapping('/flags') flags(@RequestParam() dryRun?: boolean, @RequestParam() tags: string[] = ['all']) { keep(dryRun, tags) }
    @PostMapping('/contact') contact(@ModelAttribute() contact: Contact) { keep(contact) }
    @PostMapping('/mail') mail(@RequestParam() mail?: string & Format<'email'>) { keep(mail) }
    @PostMapping('/part') part(@RequestPart() filter?: Filter) { keep(filter) }
    @PostMapping('/checkout') checkout(@ModelAttribute() checkout: Checkout) { keep(checkout) }
    @PostMapping('/paging') paging(@RequestParam() page: Int & Min<1>, @RequestParam() size: Int & Max<9>) { keep(page, size) }
    @PostMapping('/limits') limits(@RequestBody() limits: Limits, result: BindingResult) { keep(limits, result) }
  }`
)
const app = await buildApp(tap, { types, controllers: [Shop], problemDetails: true })

function at(path: string): Probe {
  const probe = new Probe((sent: InjectOptions) =>
    app.inject({ ...sent, url: `${path}${sent.url as string}` })
  )
  probe.args = received
  return probe
}

await tap.test('a named parameter may be an interface or a record', async (test) => {
  const filter = { colour: 'red', sizes: [1, 2], price: { max: 5 } }
  await at('/filter').givesFromText(
    test,
    'filter[colour]=red&filter.sizes=1,2&filter[price][max]=5',
    filter
  )
  await at('/filter').givesFromText(test, `filter=${JSON.stringify(filter)}`, filter)
  await at('/filter').givesFromText(test, 'filter[sizes]=1', refused('filter.colour:required'))
  await at('/sort').givesFromText(test, 'sort[age]=asc', { age: 'asc' })
})

await tap.test('JSON in a value serves unions and tuples', async (test) => {
  const payment = { kind: 'card', last: 42 }
  await at('/checkout').givesFromText(test, `payment=${JSON.stringify(payment)}&at=[1,2]`, {
    payment,
    at: [1, 2]
  })
  await at('/checkout').givesFromText(
    test,
    'payment={"kind":"card"}',
    refused('payment.last:required')
  )
})

await tap.test(
  'JSON for a form object is refused, unless the mapping consumes it',
  async (test) => {
    await at('/form').gives(test, json({ colour: 'red' }), answered(415))
    await at('/checkout').gives(test, json({ payment: { kind: 'cash' } }), answered(415))
    await at('/either').gives(test, json({ colour: 'red' }), { colour: 'red' })
    await at('/either').gives(test, form('colour=red'), { colour: 'red' })
    await at('/either').gives(test, both(query('sizes=1,2'), json({ colour: 'red' })), {
      colour: 'red',
      sizes: [1, 2]
    })
  }
)

await tap.test('a key of the body has the type of its parameter', async (test) => {
  await at('/key').gives(test, json({ filter: { colour: 'red' } }), [{ colour: 'red' }, 1])
  await at('/key').gives(
    test,
    json({ filter: { colour: 'green' } }),
    refused('filter.colour:typeMismatch')
  )
})

await tap.test('a bigint keeps its digits in unions, tuples and records', async (test) => {
  const id = 9007199254740993n
  const text = `{"id":${id},"lines":[{"sku":${id}}],"pair":["a",${id}],"ref":${id},"sums":{"a":${id}}}`
  await at('/order').gives(test, jsonText(text), {
    id,
    lines: [{ sku: id }],
    pair: ['a', id],
    ref: id,
    sums: { a: id }
  })
})

await tap.test('bare names are true and empty', async (test) => {
  await at('/flags').gives(test, query('dryRun&tags[]'), [true, []])
  await at('/flags').gives(test, query('dryRun='), [undefined, ['all']])
})

await tap.test('blank text is no value where it cannot meet the type', async (test) => {
  await at('/contact').givesFromText(test, 'mail=&zip=&site=&title=&born=&note=', {
    site: null,
    note: ''
  })
  await at('/mail').givesFromText(test, 'mail=', undefined)
  await at('/part').gives(test, multipart({ name: 'filter', value: '' }), undefined)
})

await tap.test('every parameter that breaks its constraint is reported', async (test) => {
  await at('/paging').givesFromText(test, 'page=0&size=10', refused('page:min', 'size:max'))
})

await tap.test('the errors of constraint types have params', async (test) => {
  const cases: [object, string, object][] = [
    [{ count: 0 }, 'min', { min: 1 }],
    [{ count: 10 }, 'max', { max: 9 }],
    [{ name: 'a' }, 'minLength', { min: 2 }],
    [{ name: 'abcd' }, 'maxLength', { max: 3 }],
    [{ zip: 'a' }, 'pattern', { pattern: '^[0-9]+$' }],
    [{ mail: 'a' }, 'format', { format: 'email' }],
    [{ tags: [] }, 'minItems', { min: 1 }],
    [{ tags: ['a', 'b', 'c'] }, 'maxItems', { max: 2 }]
  ]
  for (const [sent, code, params] of cases) {
    await at('/limits').send(json(sent))
    const { fieldErrors } = received[1] as BindingResult
    test.strictSame(
      fieldErrors.map((error) => [error.code, error.params]),
      [[code, params]],
      code
    )
  }
})
