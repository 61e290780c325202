import { Readable } from 'node:stream'
import { StreamableFile } from '@nestjs/common'
import fc from 'fast-check'
import { Field, GetMapping, RestController, Returns, route, t } from 'fastify-web-mvc'
import { of } from 'rxjs'
import tap, { type Test } from 'tap'
import { answer } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

const returning = (test: Test, make: () => unknown) =>
  buildApp(test, { routes: [route.get('/', [], make)] })

function formOf(...entries: [string, string | Blob][]) {
  const form = new FormData()
  for (const [name, value] of entries) form.append(name, value)
  return form
}

function* counting() {
  yield 1n
  yield [2].values()
}

tap.test('what JSON would empty is written', async (test) => {
  const cases: [() => unknown, string][] = [
    [
      () => new URLSearchParams('a=1&b=2&a=3&__proto__=4'),
      '{"a":["1","3"],"b":"2","__proto__":"4"}'
    ],
    [() => formOf(['a', '1']), '{"a":"1"}'],
    [() => /a/g, '"/a/g"'],
    [counting, '["1",[2]]'],
    [() => new Map([['a', 1]]).keys(), '["a"]'],
    [() => ({ [Symbol.iterator]: counting }), '["1",[2]]'],
    [
      () =>
        new (class Bag {
          #items = [1];
          [Symbol.iterator]() {
            return this.#items.values()
          }
        })(),
      '[1]'
    ]
  ]
  for (const [make, json] of cases) {
    test.equal(await answer(await returning(test, make), '/'), `200 ${json}`)
    const nested = await returning(test, () => ({ in: [make()] }))
    test.equal(await answer(nested, '/'), `200 {"in":[${json}]}`)
  }
  const headers = await returning(test, () => [new Headers({ a: '1' })])
  test.equal(await answer(headers, '/'), '200 [{"a":"1"}]')
})

tap.test('what cannot be written is a 500 that names it', async (test) => {
  const cases: [() => unknown, RegExp][] = [
    [() => of(1), /Observable/],
    [() => formOf(['file', new Blob(['a'])]), /File/],
    [() => () => 1, /function/],
    [() => ({ inner: of(1) }), /Observable/],
    [() => ({ inner: Promise.resolve(1) }), /Promise.*await/i],
    [() => [(async function* () {})()], /async iterable/],
    [() => [Readable.from([])], /stream/],
    [() => [new StreamableFile(Buffer.from('a'))], /StreamableFile/],
    [() => [new Blob([])], /Blob/],
    [() => [new ArrayBuffer(1)], /ArrayBuffer/],
    [() => [new Error('a')], /Error/]
  ]
  for (const [make, message] of cases) {
    const response = await (await returning(test, make)).inject('/')
    test.match(response.json(), { statusCode: 500, code: 'FST_MVC_UNWRITABLE_RESULT', message })
  }
})

tap.test("NestJS's StreamableFile is sent with its headers", async (test) => {
  const options = { type: 'text/csv', disposition: 'attachment; filename="a.csv"' }
  const app = await returning(test, () => new StreamableFile(Buffer.from('a,b'), options))
  test.match(await app.inject('/'), {
    body: /^a,b$/,
    headers: {
      'content-type': 'text/csv',
      'content-length': '3',
      'content-disposition': options.disposition
    }
  })
})

tap.test('a day is written as a day, in its pattern', async (test) => {
  const day = new Date('2027-05-09T00:00:00Z')
  class Loan {
    @Field(t.date()) from = day
    @Field(t.date('dd/MM/yyyy')) due = day
    @Field([t.date()]) reminders = [day]
    @Field(Date) at = day
  }
  @RestController()
  class Loans {
    @GetMapping('/instance') instance() {
      return [new Loan()]
    }
    @GetMapping('/row') @Returns([Loan]) row() {
      return [{ ...new Loan() }]
    }
  }
  const app = await buildApp(test, { controllers: [Loans] })
  for (const url of ['/instance', '/row']) {
    test.strictSame((await app.inject(url)).json(), [
      { from: '2027-05-09', due: '09/05/2027', reminders: ['2027-05-09'], at: day.toISOString() }
    ])
  }
})

tap.test('any date is written as JSON.stringify writes it', async (test) => {
  const near = fc.date({ min: new Date('-000001-12-01'), max: new Date('+010000-02-01') })
  const edges = ['0000-01-01', '0000-02-29', '1900-03-01', '2000-02-29', '9999-12-31T23:59:59.999Z']
  const dates = [
    ...fc.sample(fc.oneof(near, near, fc.date()), { seed: 17, numRuns: 5000 }),
    ...[...edges, 'never', -1].map((value) => new Date(value)),
    Object.assign(new Date(0), { toJSON: () => 'own' })
  ]
  const app = await returning(test, () => dates)
  test.equal((await app.inject('/')).body, JSON.stringify(dates))
})
