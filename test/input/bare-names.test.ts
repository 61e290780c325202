import { type } from 'arktype'
import { Field, ModelAttribute, RequestParam, t } from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { form, probesOf, query, refused } from './probe.js'

class Options {
  @Field() force: boolean = false
  @Field([String]) only: string[] = ['all']
}
class Job extends Options {
  @Field({ required: false }) retry?: Options
}

const probes = await probesOf(tap, {
  flag: [RequestParam('force', Boolean)],
  defaulted: [RequestParam('force', { type: Boolean, defaultValue: false })],
  nullable: [RequestParam('force', t.nullable(Boolean))],
  zodFlag: [RequestParam('force', z.boolean().default(false))],
  text: [RequestParam('force', String)],
  number: [RequestParam('force', Number)],
  list: [RequestParam('only', [String])],
  numbers: [RequestParam('only', { type: t.set(Number), defaultValue: '1' })],
  zodList: [RequestParam('only', z.array(z.string()))],
  map: [RequestParam('show', t.record(Boolean))],
  job: [Job],
  zod: [
    ModelAttribute({
      name: 'job',
      type: z.object({ force: z.boolean(), only: z.array(z.string()) })
    })
  ],
  valibot: [
    ModelAttribute({
      name: 'job',
      type: v.object({ force: v.boolean(), only: v.array(v.string()) })
    })
  ],
  arktype: [ModelAttribute({ name: 'job', type: type({ force: 'boolean', only: 'string[]' }) })]
})

for (const send of [query, form]) {
  await tap.test(`${send.name}: a name with no equals sign is true`, async (test) => {
    for (const probe of [probes.flag, probes.defaulted, probes.nullable, probes.zodFlag]) {
      for (const text of ['force', 'a=1&force&b=2', 'f%6Frce']) {
        await probe.gives(test, send(text), true)
      }
    }
    await probes.map.gives(test, send('show[a]&show[b]=false'), { a: true, b: false })
    await probes.job.gives(test, send('force&retry.force'), {
      force: true,
      only: ['all'],
      retry: { force: true, only: ['all'] }
    })
  })

  await tap.test(
    `${send.name}: an empty value is not, nor is a bare name of another type`,
    async (test) => {
      await probes.defaulted.gives(test, send('force='), false)
      await probes.defaulted.gives(test, send('a=force&forced'), false)
      await probes.defaulted.gives(test, send('force=false&force'), false)
      await probes.flag.gives(test, send('force='), refused('force:required'))
      await probes.text.gives(test, send('force'), '')
      await probes.number.gives(test, send('force'), refused('force:required'))
    }
  )

  await tap.test(`${send.name}: a bare name with brackets is an empty list`, async (test) => {
    for (const text of ['only[]', 'only%5B%5D']) {
      await probes.list.gives(test, send(text), [])
      await probes.zodList.gives(test, send(text), [])
      await probes.numbers.gives(test, send(text), new Set())
      await probes.job.gives(test, send(text), { force: false, only: [] })
    }
    await probes.job.gives(test, send('retry[only][]'), {
      force: false,
      only: ['all'],
      retry: { force: false, only: [] }
    })
  })

  await tap.test(`${send.name}: an object schema reads bare names alike`, async (test) => {
    for (const probe of [probes.zod, probes.valibot, probes.arktype]) {
      await probe.gives(test, send('force&only[]'), { force: true, only: [] })
    }
  })
}
