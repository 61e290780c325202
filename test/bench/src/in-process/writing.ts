// Writing instances that have an @Exclude field: this plugin against instanceToPlain.
import assert from 'node:assert/strict'
import { Exclude, instanceToPlain } from 'class-transformer'
import { internal, measure, micros, printTable } from './timing.js'

const { toPlain } = await internal<{ toPlain(value: unknown): unknown }>('results/plain-data.js')

class Account {
  @Exclude() password = 'secret'
  roles = ['reader', 'writer']

  constructor(
    readonly id: number,
    readonly name: string,
    readonly email: string,
    readonly active: boolean
  ) {}
}

const accounts = Array.from(
  { length: 1000 },
  (_, id) => new Account(id, `Account ${id}`, `account${id}@example.com`, id % 2 === 0)
)
const withPlugin = (): string => JSON.stringify(toPlain(accounts))
const withLibrary = (): string => JSON.stringify(instanceToPlain(accounts))
assert.equal(withPlugin(), withLibrary())

const [ours, theirs] = measure(withPlugin, withLibrary)
printTable(
  ['writing JSON', 'fastify-web-mvc', 'instanceToPlain + JSON.stringify', 'times faster'],
  [
    [
      '1000 instances with an @Exclude field',
      micros(ours),
      micros(theirs),
      (theirs / ours).toFixed(1)
    ]
  ]
)
