import tap from 'tap'
import { answer } from '../dispatch/harness.js'
import { documented, json, ref } from '../openapi/documents.js'
import { typed } from '../source-types/fixture.js'
import { buildApp, startupError } from '../support/app.js'

tap.setTimeout(180_000)

const { types, Branches, Feeds, Rows, Paged } = await typed(
  tap,
  `
  import { Exclude, Expose, Transform, Type } from 'class-transformer'
  import type { FastifyReply } from 'fastify'

  interface Person { id: number; name: string }
  const row = { id: 1, name: 'Ann', hash: 'secret' }
  const person = (): Person => row
  const wrap = <T>(data: T) => ({ data })

  @RestController()
  export class Branches {
    @GetMapping('/message') message(fails = false) {
      if (fails) return ResponseEntity.status(409).header('a', 'b').body({ message: 'taken' })
      return ResponseEntity.ok({ message: 'made', by: person() })
    }
    @GetMapping('/successes') successes(fails = false) {
      return fails ? ResponseEntity.accepted().body({ isDone: false }) : { isDone: true, by: person() }
    }
    @GetMapping('/unknown') async unknown(fails = false) {
      if (fails) return ResponseEntity.badRequest().body({ reason: 'any' } as unknown)
      return ResponseEntity.ok(await Promise.resolve(person()))
    }
    @GetMapping('/empty') empty(fails = false) {
      return fails ? ResponseEntity.ok({}) : ResponseEntity.ok(person())
    }
    @GetMapping('/only-errors') onlyErrors(fails = false) {
      return fails ? ResponseEntity.notFound().body(person()) : ResponseEntity.accepted()
    }
    @GetMapping('/wrapped') wrapped(fails = false) { return fails ? wrap({}) : wrap(person()) }
    @GetMapping('/caught') caught() { return Promise.resolve(person()).catch(() => ({})) }
    @GetMapping('/default') default() {
      const { by = {} } = { by: person() as Person | undefined }
      return { by }
    }
    @GetMapping('/sent') sent(reply: FastifyReply, fails = false) {
      return fails ? { message: 'there' } : reply.code(201).send({ message: 'made', id: 1 })
    }
    @GetMapping('/sent-row') sentRow(reply: FastifyReply, fails = false) {
      return fails ? person() : reply.send(row)
    }
  }

  const PING = new ServerSentEvent({ comment: 'ping' })
  async function* feed() {
    yield PING
    yield new ServerSentEvent({ data: person() })
  }

  @RestController()
  export class Feeds {
    @GetMapping('/written') async *written(): AsyncGenerator<Person | ServerSentEvent> { yield PING; yield row }
    @GetMapping('/constant') async *constant() { yield PING; yield person() }
    @GetMapping('/returned') returned() { return feed() }
    @GetMapping('/passed') async *passed() { yield* feed() }
    @GetMapping('/chosen') async *chosen() {
      for (const isIdle of [true, false]) {
        yield isIdle ? new ServerSentEvent({ comment: 'ping' }) : new ServerSentEvent({ data: person() })
      }
    }
    @GetMapping('/progress') async *progress() {
      yield new ServerSentEvent({ data: {} })
      yield new ServerSentEvent({ data: { done: 1 } })
      yield new ServerSentEvent({ data: { done: 100, by: person() } })
    }
  }

  export class Name {
    first!: string
    @Exclude() last!: string
    @Expose() get full(): string { return this.first + ' ' + this.last }
    @Expose() @Transform(({ obj }) => obj.last.length) size!: number
  }
  export class Card { @Type(() => Name) holder!: Name }
  export class Login {
    id = 1
    password = 'secret'
    toJSON() { const { password, ...rest } = this; return rest }
  }
  const name = { first: 'Ann', last: 'Lee' }

  @RestController()
  export class Rows {
    @GetMapping('/computed') @Returns([Name]) computed() { return [name] }
    @GetMapping('/nested') @Returns(Card) nested() { return { holder: name } }
    @GetMapping('/instance') @Returns(Name) instance(): Pick<Name, 'first'> { return Object.assign(new Name(), name) }
    @GetMapping('/cloned') cloned() { return structuredClone({ login: new Login() }) }
  }

  @RestController()
  export class Paged {
    @GetMapping() @Returns(Card) list() { return { items: [new Card()] } }
  }`
)

const ANN = '{"id":1,"name":"Ann"}'

tap.test('no branch of an inferred type swallows another', async (test) => {
  const { app, paths } = await documented(test, { types, controllers: [Branches] })
  const expected = {
    '/message': `200 {"message":"made","by":${ANN}}`,
    '/message?fails': '409 {"message":"taken"}',
    '/successes': `200 {"isDone":true,"by":${ANN}}`,
    '/successes?fails': '202 {"isDone":false}',
    '/unknown': `200 ${ANN}`,
    '/unknown?fails': '400 {"reason":"any"}',
    '/empty': `200 ${ANN}`,
    '/empty?fails': '200 {}',
    '/only-errors': '202 ',
    '/only-errors?fails': `404 ${ANN}`,
    '/wrapped': `200 {"data":${ANN}}`,
    '/wrapped?fails': '200 {"data":{}}',
    '/caught': `200 ${ANN}`,
    '/default': `200 {"by":${ANN}}`,
    '/sent': '201 {"message":"made","id":1}',
    '/sent-row': `200 ${ANN}`
  }
  for (const [url, text] of Object.entries(expected)) test.equal(await answer(app, url), text, url)
  test.strictSame(json(paths['/unknown'].get.responses[200]), ref('Person'))
})

tap.test('a heartbeat opens no other item', async (test) => {
  const app = await buildApp(test, { types, controllers: [Feeds] })
  for (const url of ['/written', '/constant', '/returned', '/passed', '/chosen']) {
    test.equal(await answer(app, url), `200 ${ANN}\n`, url)
  }
  test.equal(await answer(app, '/progress'), `200 {}\n{"done":1}\n{"done":100,"by":${ANN}}\n`)
})

tap.test('a row is written as the class that it stands for', async (test) => {
  const app = await buildApp(test, { types, controllers: [Rows] })
  const name = { first: 'Ann', full: 'Ann Lee', size: 3 }
  const expected = {
    '/computed': [name],
    '/nested': { holder: name },
    '/instance': { first: 'Ann' },
    '/cloned': { login: { id: 1 } }
  }
  for (const [url, value] of Object.entries(expected)) {
    test.strictSame((await app.inject(url)).json(), value, url)
  }
})

tap.test(
  '@Returns that has nothing in common with the return type stops start-up',
  async (test) => {
    const error = await startupError(test, { types, controllers: [Paged] })
    test.match(error.message, /Paged\.list.*Card, which has no field in common.*t\.unknown/)
  }
)
