// Writing instances that have an @Exclude field: this plugin against instanceToPlain.
import assert from 'node:assert/strict'
import { Exclude, instanceToPlain } from 'class-transformer'
import Fastify from 'fastify'
import { GetMapping, RestController } from 'fastify-web-mvc'
import { getter, withPlugin } from './requests.js'
import { measure, micros, printTable } from './timing.js'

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

@RestController()
class Accounts {
  @GetMapping('/') all() {
    return accounts
  }
}

const viaPlugin = getter(await withPlugin({ controllers: [Accounts] }), '/')
const byHand = Fastify().get('/', () => instanceToPlain(accounts))
await byHand.ready()
const viaLibrary = getter(byHand, '/')
assert.equal(viaPlugin(), viaLibrary())

const [ours, theirs] = measure(viaPlugin, viaLibrary)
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
