import { type } from 'arktype'
import { Field, RequestParam, route, t } from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { binderFor } from '../binding/binder.js'
import { buildApp } from '../support/app.js'

const conditions = {
  zod: z.discriminatedUnion('by', [
    z.object({ by: z.literal('age'), is: z.number() }),
    z.object({ by: z.enum(['name', 'city']), is: z.string() })
  ]),
  valibot: v.variant('by', [
    v.object({ by: v.literal('age'), is: v.number() }),
    v.object({ by: v.picklist(['name', 'city']), is: v.string() })
  ]),
  arktype: type({ by: '"age"', is: 'number' }).or({ by: '"name" | "city"', is: 'string' })
}

for (const [library, schema] of Object.entries(conditions)) {
  tap.test(
    `${library}: text is converted for the object that the discriminator names`,
    async (test) => {
      const bind = await binderFor(test, schema)
      test.strictSame((await bind.form('by=age&is=7')).own, { by: 'age', is: 7 })
      test.strictSame((await bind.form('is=7&by=city')).own, { by: 'city', is: '7' })
      test.match((await bind.form('by=size&is=7')).errors, [/^by:/])
    }
  )
}

tap.test('empty text is null for a schema under t.nullable', async (test) => {
  class Pet {
    @Field(t.nullable(z.number())) age!: number | null
    @Field(t.nullable(z.string())) name: string | null = null
  }
  const bind = await binderFor(test, Pet)
  test.strictSame((await bind.form('age=&name=')).own, { age: null, name: '' })
  test.match(
    (await bind.form('name=Rex')).errors,
    [/^age:/],
    'an absent value is still for the schema to decide'
  )

  const app = await buildApp(test, {
    routes: [route.get('/', [RequestParam('age', t.nullable(z.number()))], (age) => ({ age }))]
  })
  test.strictSame((await app.inject('/?age=')).json(), { age: null })
  test.strictSame((await app.inject('/?age=3')).json(), { age: 3 })
  test.equal((await app.inject('/')).statusCode, 400)
})
