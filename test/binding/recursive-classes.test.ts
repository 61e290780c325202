import { setImmediate } from 'node:timers/promises'
import { Min, ValidateBy } from 'class-validator'
import { Field, t, type ValueType } from 'fastify-web-mvc'
import tap from 'tap'
import { binderFor, plain } from './binder.js'

const Optional = (type: () => unknown) =>
  Field({ type: t.lazy(type as () => ValueType), required: false })

const IsFree = () =>
  ValidateBy({
    name: 'isFree',
    validator: { validate: async (value) => (await setImmediate(value)) !== 'taken' }
  })

class Code {
  constructor(readonly text: string) {}
}
const converters = [{ to: Code, convert: (text: string) => setImmediate(new Code(text)) }]

tap.test('a rule holds at every level, wherever in the cycle its class is', async (test) => {
  class Team {
    @Optional(() => Member) lead?: unknown
  }
  class Member {
    @Optional(() => Team) team?: unknown
    @Min(1) age = 1
  }
  const team = await binderFor(test, Team)
  test.strictSame((await team.json({ lead: { team: { lead: { age: 0 } } } })).errors, [
    'lead.team.lead.age:min'
  ])
  test.strictSame((await team.form('lead.team.lead.age=0')).errors, ['lead.team.lead.age:min'])
  test.strictSame(
    (await (await binderFor(test, Member)).json({ age: 0, team: { lead: { age: 0 } } })).errors,
    ['team.lead.age:min', 'age:min']
  )
})

tap.test(
  'an async converter or rule is awaited at every level, though it is declared after the cycle',
  async (test) => {
    class Step {
      @Optional(() => Branch) branch?: unknown
      @Field({ required: false }) code?: Code
      @IsFree() name: string = ''
    }
    class Branch {
      @Field([t.lazy(() => Step)]) steps: unknown[] = []
    }
    const { json, form } = await binderFor(test, Step, { converters })
    const innermost = { code: 'a', name: 'taken' }
    for (const { target, errors } of [
      await json({ branch: { steps: [{ branch: { steps: [innermost] } }] } }),
      await form(
        'branch.steps[0].branch.steps[0].code=a&branch.steps[0].branch.steps[0].name=taken'
      )
    ]) {
      test.strictSame(errors, ['branch.steps[0].branch.steps[0].name:isFree'])
      test.strictSame(plain(target), {
        name: '',
        branch: {
          steps: [{ name: '', branch: { steps: [{ ...innermost, code: { text: 'a' } }] } }]
        }
      })
    }
  }
)

tap.test('of two cycles in one class, each gets what it needs', async (test) => {
  class Counted {
    @Optional(() => Counted) next?: unknown
    @Min(1) count = 1
  }
  class Named {
    @Optional(() => Named) next?: unknown
    @IsFree() name: string = ''
  }
  class Both {
    @Field() counted!: Counted
    @Field() named!: Named
  }
  const { errors } = await (
    await binderFor(test, Both)
  ).json({ counted: { next: { count: 0 } }, named: { next: { name: 'taken' } } })
  test.strictSame(errors, ['counted.next.count:min', 'named.next.name:isFree'])
})

tap.test('a stored object that contains itself is validated once', async (test) => {
  class Ring {
    @Optional(() => Ring) next?: unknown
    @Min(1) count = 1
  }
  const stored = () => {
    const ring = new Ring()
    return Object.assign(ring, { next: ring })
  }
  test.strictSame((await (await binderFor(test, Ring, { stored })).form('count=0')).errors, [
    'count:min'
  ])
})
