import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer'
import type { FastifyReply } from 'fastify'
import {
  ExceptionHandler,
  GetMapping,
  ProblemDetail,
  RequestContext,
  Res,
  ResponseEntity,
  ResponseStatus,
  RestController,
  Returns,
  route,
  ServerSentEvent,
  t,
  type ReturnValueHandler
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer, settle } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

class User {
  name = 'Ann'
  @Exclude() hash = 'secret'
}
const row = () => ({ name: 'Ann', hash: 'secret' })
const ANN = '{"name":"Ann"}'

async function written(test: Test, value: unknown) {
  const app = await buildApp(test, { routes: [route.get('/', [], () => value)] })
  return (await app.inject('/')).json<unknown>()
}

tap.test("@Returns applies a class's decorators to plain rows", async (test) => {
  @RestController()
  class Rows {
    @GetMapping('/one') @Returns(User) one() {
      return { ...row(), other: 1 }
    }
    @GetMapping('/list') @Returns([User]) list() {
      return Promise.resolve(new Set([row()]).values())
    }
    @GetMapping('/map') @Returns(t.record(User)) map() {
      return ResponseEntity.ok({ a: row() })
    }
    @GetMapping('/created') @Returns(User) created() {
      return ResponseEntity.created('/').body(row())
    }
    @GetMapping('/items') @Returns(User) async *items() {
      yield await Promise.resolve(row())
      yield new ServerSentEvent({ data: row() })
    }
    @GetMapping('/item-list') @Returns([User]) itemList() {
      return this.items()
    }
    @GetMapping('/conflict') @Returns(User, { status: 409 }) conflict() {
      return ResponseEntity.status(409).body(row())
    }
    @GetMapping('/missing') @Returns(User) missing() {
      return ResponseEntity.notFound().body({ message: 'none' })
    }
    @GetMapping('/fail') fail() {
      throw new RangeError()
    }
    @ExceptionHandler(RangeError) @ResponseStatus(410) @Returns(User) gone() {
      return row()
    }
  }
  const app = await buildApp(test, { controllers: [Rows] })
  const expected = {
    '/one': '200 {"name":"Ann","other":1}',
    '/list': `200 [${ANN}]`,
    '/map': `200 {"a":${ANN}}`,
    '/created': `201 ${ANN}`,
    '/items': `200 ${ANN}\n${ANN}\n`,
    '/item-list': `200 ${ANN}\n${ANN}\n`,
    '/conflict': `409 ${ANN}`,
    '/missing': '404 {"message":"none"}',
    '/fail': `410 ${ANN}`
  }
  for (const [url, text] of Object.entries(expected)) test.equal(await answer(app, url), text, url)
})

tap.test('groups choose fields and transforms, at any depth', async (test) => {
  class Member {
    id = 1
    @Expose({ groups: ['self', 'admin'] }) mail = 'a@example.test'
    @Expose({ groups: ['admin'], name: 'log' }) audit = 'seen'
    @Transform(({ value }) => `#${value as string}`, { groups: ['admin'] }) desk = '4'
  }
  @RestController()
  class Members {
    @GetMapping('/none') none(): Member {
      return new Member()
    }
    @GetMapping('/self') @Returns(Member, { groups: ['self'] }) self() {
      return Promise.resolve({ ...new Member() })
    }
    @GetMapping('/admin') @Returns(t.unknown, { groups: ['admin'] }) admin() {
      return { all: [new Member()] }
    }
    @GetMapping('/refused') @Returns(Member, { groups: ['admin'] }) refused() {
      return ResponseEntity.status(403).body(new Member())
    }
  }
  const app = await buildApp(test, { controllers: [Members] })
  const mail = 'a@example.test'
  const json = async (url: string) => (await app.inject(url)).json<unknown>()
  test.strictSame(await json('/admin'), { all: [{ id: 1, mail, log: 'seen', desk: '#4' }] })
  test.strictSame(await json('/self'), { id: 1, mail, desk: '4' })
  test.strictSame(await json('/none'), { id: 1, desk: '4' })
  test.strictSame(await json('/refused'), { id: 1, desk: '4' })
})

tap.test('reply.send hides what a result would', async (test) => {
  const cycle: unknown[] = []
  cycle.push(cycle)
  @RestController()
  class Sending {
    @GetMapping('/now') now(@Res() reply: FastifyReply) {
      reply.send({ user: new User(), id: 1n })
    }
    @GetMapping('/later') @Returns(User) later({ reply }: RequestContext) {
      void settle().then(() => void reply.send(row()))
      return reply
    }
    @GetMapping('/cycle') cycle(@Res() reply: FastifyReply) {
      setImmediate(() => void reply.send(cycle))
      return reply
    }
    @GetMapping('/bytes') bytes(@Res() reply: FastifyReply) {
      reply.send(new Uint16Array([0x6161]))
    }
    @GetMapping('/problem') problem() {
      return new ProblemDetail({ status: 409, user: new User() })
    }
    @GetMapping('/guarded') guarded() {}
  }
  const preHandle = ({ reply }: RequestContext) => void reply.code(403).send(new User())
  const app = await buildApp(test, {
    controllers: [Sending],
    interceptors: [{ include: '/guarded', preHandle }]
  })
  test.equal(await answer(app, '/now'), `200 {"user":${ANN},"id":"1"}`)
  test.equal(await answer(app, '/later'), `200 ${ANN}`)
  test.match(await answer(app, '/cycle'), /^500 .*FST_MVC_UNWRITABLE_RESULT/)
  test.equal(await answer(app, '/bytes'), '200 aa')
  test.strictSame((await app.inject('/problem')).json<{ user: object }>().user, { name: 'Ann' })
  test.equal(await answer(app, '/guarded'), `403 ${ANN}`)
})

tap.test('an envelope keeps the declared type and groups of what it wraps', async (test) => {
  class Member extends User {
    @Expose({ groups: ['self'] }) mail = 'm'
  }
  @RestController()
  class Wrapped {
    @GetMapping('/instance') instance() {
      return new Member()
    }
    @GetMapping('/rows') @Returns([Member], { groups: ['self'] }) rows() {
      return [{ ...row(), mail: 'm' }]
    }
  }
  const envelope: ReturnValueHandler = {
    supportsReturnValue: () => true,
    async handleReturnValue(data: unknown, { reply }) {
      await settle()
      reply.send({ data: Array.isArray(data) ? data.slice(0, 10) : data, name: 'outer' })
    }
  }
  const app = await buildApp(test, { controllers: [Wrapped], returnValueHandlers: [envelope] })
  test.equal(await answer(app, '/instance'), `200 {"data":${ANN},"name":"outer"}`)
  test.equal(await answer(app, '/rows'), '200 {"data":[{"name":"Ann","mail":"m"}],"name":"outer"}')
})

tap.test('a toJSON that spreads its object undoes no decorator', async (test) => {
  class Base {
    @Type(() => User) author: object = row()
    @Transform(({ value }) => `*${(value as string).slice(-1)}`) card = '1234'
    @Exclude() id = 'row 1'
    @Expose({ groups: ['admin'] }) audit = 'secret'
  }
  class Flat extends Base {
    toJSON() {
      return { ...this }
    }
  }
  class Nested extends Base {
    toJSON() {
      const { author, ...attributes } = this
      return { data: [{ ...this }], attributes, other: { id: 'row 1' }, by: author }
    }
  }
  class Delegating extends Base {
    toJSON() {
      return instanceToPlain(this)
    }
  }
  class Renamed extends Flat {
    @Expose({ name: 'id' }) uuid = 'abc'
  }
  const author = { name: 'Ann' }
  const shown = { author, card: '*4' }
  test.strictSame(await written(test, [new Flat(), new Delegating(), new Renamed()]), [
    shown,
    shown,
    { ...shown, uuid: 'abc' }
  ])
  test.strictSame(await written(test, new Nested()), {
    data: [shown],
    attributes: { card: '*4' },
    other: { id: 'row 1' },
    by: author
  })
})

tap.test('a toJSON may gather excluded fields into an object of their own', async (test) => {
  class Place {
    id = 1
    @Exclude() lat = 5
    @Exclude() lng = 6
    toJSON() {
      return { id: this.id, location: { lat: this.lat, lng: this.lng } }
    }
  }
  const app = await buildApp(test, { routes: [route.get('/', [], () => new Place())] })
  test.strictSame((await app.inject('/')).json(), { id: 1, location: { lat: 5, lng: 6 } })
})
