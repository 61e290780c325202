import { type } from 'arktype'
import { ArrayMaxSize, MinLength } from 'class-validator'
import { Field, ModelAttribute, RequestHeader, RequestParam, RequestPart, t } from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { answered, headers, JSON_TYPE, multipart, probesOf, query, refused } from './probe.js'

class Cook {
  constructor(readonly id: string) {}
}
class Step {
  @Field() @MinLength(2) text!: string
  @Field({ type: t.integer, required: false }) minutes?: number
}
class Recipe {
  @Field({ required: false }) title?: string
  @Field({ type: [String], required: false }) tags?: string[]
  @Field({ required: false }) first?: Step
  @Field({ type: [Step], required: false }) steps?: Step[]
  @Field({ type: t.map(Number), required: false }) grams?: Map<string, number>
  @Field({ type: [[Number]], required: false }) grid?: number[][]
  @Field({ type: [Cook], required: false }) cooks?: Cook[]
  @Field({ type: t.lazy(() => Recipe), required: false }) side?: Recipe
}
class Cake extends Recipe {}
class Short {
  @Field([Number]) @ArrayMaxSize(2) sizes!: number[]
}

const SCHEMAS = {
  zod: z.object({ tags: z.array(z.string()), size: z.object({ width: z.number() }) }),
  valibot: v.object({ tags: v.array(v.string()), size: v.object({ width: v.number() }) }),
  arktype: type({ tags: 'string[]', size: { width: 'number' } })
}

const probes = await probesOf(
  tap,
  {
    recipe: [Recipe],
    cake: [Cake],
    short: [Short],
    tags: [RequestParam('tags', [String])],
    ids: [RequestParam('ids', t.set(t.integer))],
    step: [RequestParam('step', Step)],
    steps: [RequestParam('steps', [Step])],
    grams: [RequestParam('grams', t.record(Number))],
    text: [RequestParam('text', String)],
    header: [RequestHeader('x-tags', [String])],
    stepPart: [RequestPart('step', Step)],
    tagsPart: [RequestPart('tags', [String])],
    zodList: [RequestParam('tags', z.array(z.string()))],
    zodSteps: [RequestParam('steps', z.array(z.object({ a: z.number(), b: z.number() })))],
    zod: [ModelAttribute({ name: 'box', type: SCHEMAS.zod })],
    valibot: [ModelAttribute({ name: 'box', type: SCHEMAS.valibot })],
    arktype: [ModelAttribute({ name: 'box', type: SCHEMAS.arktype })]
  },
  {
    limits: { depth: 6 },
    converters: [{ to: Cook, convert: (id: string) => Promise.resolve(new Cook(id)) }]
  }
)
const { recipe } = probes

await tap.test('a JSON array is a list, and is not cut at its commas', async (test) => {
  await probes.tags.givesFromText(test, 'tags=["a,b","c"]', ['a,b', 'c'])
  await probes.tags.givesFromText(test, 'tags=[]', [])
  await probes.tags.givesFromText(test, 'tags=%20[%20"a"%20]%0A', ['a'])
  await probes.ids.givesFromText(test, 'ids=[1,2,2]', new Set([1, 2]))
  await recipe.givesFromText(test, 'tags=["a,b","c"]', { tags: ['a,b', 'c'] })
  await recipe.givesFromText(test, 'side.tags=["a","b"]', { side: { tags: ['a', 'b'] } })
  await recipe.givesFromText(test, 'grid=[[1,2],[3]]', { grid: [[1, 2], [3]] })
  await recipe.givesFromText(test, 'grid[0]=[1,2]&grid[1]=[3]', { grid: [[1, 2], [3]] })
  await probes.cake.givesFromText(test, 'tags=["a","b"]', { tags: ['a', 'b'] })
})

await tap.test('a JSON array under a name with brackets is not cut either', async (test) => {
  await probes.tags.givesFromText(test, 'tags[]=["a","b"]', ['a', 'b'])
  await recipe.givesFromText(test, 'tags[]=["a","b"]', { tags: ['a', 'b'] })
})

await tap.test('a JSON object is an instance or a map', async (test) => {
  const step = { text: 'mix', minutes: 2 }
  const text = JSON.stringify(step)
  await probes.step.givesFromText(test, `step=${text}`, step)
  test.type(probes.step.args[0], Step)
  await probes.grams.givesFromText(test, 'grams={"salt":2,"a.b":3}', { salt: 2, 'a.b': 3 })
  await recipe.givesFromText(test, `first=${text}`, { first: step })
  await recipe.givesFromText(test, 'grams={"salt":2}', { grams: new Map([['salt', 2]]) })
  await recipe.gives(test, multipart({ name: 'first', value: text, type: JSON_TYPE }), {
    first: step
  })
})

await tap.test('a JSON blob, which FormData sends as a file, binds to a field', async (test) => {
  const blob = { value: '{"text":"mix"}', type: JSON_TYPE, filename: 'blob' }
  await recipe.gives(test, multipart({ name: 'first', ...blob }), { first: { text: 'mix' } })
  await probes.step.gives(test, multipart({ name: 'step', ...blob }), { text: 'mix' })
  await probes.stepPart.gives(test, multipart({ name: 'step', ...blob }), { text: 'mix' })
})

await tap.test('a list of objects may be one array, or one object for each item', async (test) => {
  const steps = [{ text: 'mix', minutes: 2 }, { text: 'bake' }]
  const [mix, bake] = steps.map((step) => JSON.stringify(step))
  for (const text of [
    `steps=[${mix},${bake}]`,
    `steps=${mix}&steps=${bake}`,
    `steps[]=${mix}&steps[]=${bake}`,
    `steps[0]=${mix}&steps[1]=${bake}`
  ]) {
    await probes.steps.givesFromText(test, text, steps)
    await recipe.givesFromText(test, text, { steps })
  }
  await probes.steps.givesFromText(test, `steps=${mix}`, [steps[0]])
  await recipe.givesFromText(test, `steps=${mix}`, { steps: [steps[0]] })
})

await tap.test('an async converter makes the items', async (test) => {
  await recipe.givesFromText(test, 'cooks=["a","b"]', { cooks: [{ id: 'a' }, { id: 'b' }] })
  await recipe.givesFromText(test, 'side={"cooks":["a"]}', { side: { cooks: [{ id: 'a' }] } })
})

await tap.test('errors give the path inside the JSON', async (test) => {
  await probes.ids.givesFromText(test, 'ids=[1,"x"]', refused('ids[1]:typeMismatch'))
  await probes.step.givesFromText(test, 'step={}', refused('step.text:required'))
  await recipe.givesFromText(
    test,
    'steps=[{"text":"ok"},{"text":"x"}]',
    refused('steps[1].text:minLength')
  )
  await probes.short.givesFromText(test, 'sizes=[1,2,3]', refused('sizes:arrayMaxSize'))
})

await tap.test('malformed JSON, and JSON of the wrong kind, is refused', async (test) => {
  await probes.tags.givesFromText(test, 'tags=["a","b"', refused('tags:typeMismatch'))
  await recipe.givesFromText(test, 'first={"text":', refused('first:typeMismatch'))
  await recipe.givesFromText(test, 'first=[1]', refused('first:typeMismatch'))
  await recipe.givesFromText(test, 'grams=[1]', refused('grams:typeMismatch'))
})

await tap.test(
  'JSON beside a name below it is refused, so that neither is dropped',
  async (test) => {
    await recipe.givesFromText(
      test,
      'first={"text":"mix"}&first.minutes=2',
      refused('first:typeMismatch')
    )
  }
)

await tap.test('where text is wanted, it stays text', async (test) => {
  await probes.text.givesFromText(test, 'text=["a"]', '["a"]')
  await recipe.givesFromText(test, 'title={"a":1}', { title: '{"a":1}' })
  await probes.tags.givesFromText(test, 'tags=[draft],[old]', ['[draft]', '[old]'])
  await probes.tags.givesFromText(test, 'tags=[1]&tags=[2]', ['[1]', '[2]'])
  await probes.header.gives(test, headers({ 'x-tags': '[1], [2]' }), ['[1]', '[2]'])
})

await tap.test('the limit on depth and the guard on prototypes hold', async (test) => {
  const nested = (levels: number) => `side=${'{"side":'.repeat(levels)}{}${'}'.repeat(levels)}`
  test.equal((await recipe.send(query(nested(2)))).statusCode, 200)
  await recipe.givesFromText(test, nested(10), answered(400))
  await probes.grams.givesFromText(
    test,
    'grams={"__proto__":{"a":1}}',
    refused('grams:typeMismatch')
  )
})

await tap.test('a part is read as JSON, whatever it is labelled', async (test) => {
  for (const label of [undefined, 'text/plain', JSON_TYPE]) {
    await probes.stepPart.gives(
      test,
      multipart({ name: 'step', value: '{"text":"mix"}', type: label }),
      { text: 'mix' }
    )
    await probes.tagsPart.gives(
      test,
      multipart({ name: 'tags', value: '["a,b","c"]', type: label }),
      ['a,b', 'c']
    )
  }
})

await tap.test('schemas get the JSON too', async (test) => {
  for (const name of ['zod', 'valibot', 'arktype'] as const) {
    await probes[name].givesFromText(test, 'tags=["a,b"]&size={"width":2}', {
      tags: ['a,b'],
      size: { width: 2 }
    })
    test.match(await probes[name].outcome(query('tags=["a","b"&size.width=2')), { status: 400 })
  }
  await probes.zodList.givesFromText(test, 'tags=["a","b"]', ['a', 'b'])
  await probes.zodSteps.givesFromText(test, 'steps={"a":1,"b":2}', [{ a: 1, b: 2 }])
})
