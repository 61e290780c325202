import { type } from 'arktype'
import { Min } from 'class-validator'
import { BindingResult, Field, RequestParam, t } from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod3'
import { probesOf, query, refused } from './probe.js'

class Range {
  @Field() @Min(0) from!: number
}
class Where {
  @Field() town!: string
  @Field({ type: [Number], required: false }) beds?: number[]
  @Field({ required: false }) price?: Range
}
class WhereExactly extends Where {
  @Field() street!: string
}

const probes = await probesOf(tap, {
  where: [RequestParam('where', Where)],
  subclass: [RequestParam('where', WhereExactly)],
  optional: [RequestParam('where', { type: Where, required: false })],
  two: [RequestParam('min', Range), RequestParam('max', Range)],
  list: [RequestParam('ranges', [Range])],
  map: [RequestParam('sort', t.map(t.enum(['asc', 'desc'])))],
  record: [RequestParam('page', t.record(t.integer))],
  withResult: [RequestParam('where', Where), BindingResult],
  zod: [RequestParam('page', z.object({ size: z.number() }))],
  zodRecord: [RequestParam('page', z.record(z.string(), z.number()))],
  zod3: [RequestParam('page', z3.object({ size: z3.coerce.number() }))],
  valibot: [RequestParam('page', v.object({ size: v.number() }))],
  arktype: [RequestParam('page', type({ size: 'number' }))]
})

await tap.test('a class is read from brackets and from dots', async (test) => {
  const where = { town: 'Ely', beds: [1, 2], price: { from: 5 } }
  for (const text of [
    'where[town]=Ely&where[beds][]=1&where[beds][]=2&where[price][from]=5',
    'where.town=Ely&where.beds=1,2&where.price.from=5',
    'where%5Btown%5D=Ely&where.beds[0]=1&where.beds[1]=2&where[price].from=5'
  ]) {
    await probes.where.givesFromText(test, text, where)
  }
  test.type((probes.where.args[0] as Where).price, Range)
  await probes.subclass.givesFromText(test, 'where.town=Ely&where.street=High', {
    town: 'Ely',
    street: 'High'
  })
  await probes.list.givesFromText(test, 'ranges[0][from]=1&ranges[1].from=2', [
    { from: 1 },
    { from: 2 }
  ])
})

await tap.test('it takes only the names below its own', async (test) => {
  await probes.where.givesFromText(test, 'where.town=Ely&town=Rye&wherever.town=Rye', {
    town: 'Ely'
  })
  await probes.two.givesFromText(test, 'min.from=1&max[from]=2', [{ from: 1 }, { from: 2 }])
  await probes.where.givesFromText(test, 'town=Rye', refused('where:required'))
  await probes.optional.givesFromText(test, 'town=Rye', undefined)
  await probes.optional.givesFromText(test, 'where=', undefined)
})

await tap.test('it is validated, and errors give the whole path', async (test) => {
  await probes.where.givesFromText(
    test,
    'where[price][from]=-1',
    refused('where.town:required', 'where.price.from:min')
  )
  await probes.where.givesFromText(test, 'where=Ely', refused('where:typeMismatch'))
  await probes.two.givesFromText(
    test,
    'min.from=x&max.from=y',
    refused('min.from:typeMismatch', 'max.from:typeMismatch')
  )
  await probes.withResult.send(query('where.town=Ely&where.beds=x'))
  test.match((probes.withResult.args[1] as BindingResult).fieldErrors, [{ field: 'where.beds[0]' }])
})

await tap.test('a map is read from brackets and from dots', async (test) => {
  await probes.map.givesFromText(
    test,
    'sort[name]=asc&sort.age=desc',
    new Map([
      ['name', 'asc'],
      ['age', 'desc']
    ])
  )
  await probes.map.givesFromText(test, 'sort[name]=up', refused('sort[name]:typeMismatch'))
  await probes.record.givesFromText(test, 'page[size]=5&page.number=2&size=9', {
    size: 5,
    number: 2
  })
})

await tap.test('a schema is read from brackets and from dots', async (test) => {
  for (const name of ['zod', 'zodRecord', 'zod3', 'valibot', 'arktype'] as const) {
    await probes[name].givesFromText(test, 'page[size]=5', { size: 5 })
    await probes[name].givesFromText(test, 'page.size=5&size=9', { size: 5 })
    await probes[name].givesFromText(test, 'page={"size":5}', { size: 5 })
    test.match(
      await probes[name].outcome(query('page[size]=x')),
      { errors: [/^page\.size:/] },
      name
    )
    await probes[name].gives(test, query('size=5'), refused('page:required'))
  }
})
