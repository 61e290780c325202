import { Field, Model, ModelAttribute, PostMapping, RestController } from 'fastify-web-mvc'
import tap from 'tap'
import { form, got, post, probe } from '../resolvers/probe.js'

const consumes = ['application/x-www-form-urlencoded', 'application/json']

class Member {
  name = 'Ann'
  role = 'reader'
}

class MemberForm {
  @Field() name!: string
  @Field() role!: string
}

tap.test('a form object leaves an attribute of another class alone', async (test) => {
  const member = new Member()
  @RestController()
  class Members {
    @ModelAttribute('member') current() {
      return member
    }
    @PostMapping({ path: '/', consumes }) save(
      @ModelAttribute('member') sent: MemberForm,
      model: Model
    ) {
      got(sent, model.getAttribute('member'))
    }
  }
  const app = await probe(test, { controllers: [Members] })
  const sent = { name: 'Eve', role: 'admin' }
  for (const request of [form('/', 'name=Eve&role=admin'), post('/', sent)]) {
    const [bound, attribute] = await app.args(request)
    test.type(bound, MemberForm)
    test.same(bound, sent)
    test.equal(attribute, member)
    test.same(member, new Member())
  }
})

class Owner {
  id?: number
  @Field() name: string = 'Ann'
}

class PetForm {
  @Field({ required: false }) owner?: Owner
  @Field({ type: [Owner], required: false }) owners?: Owner[]
}

@RestController()
class Pets {
  @PostMapping({ path: '/', consumes }) save(@ModelAttribute() pet: PetForm) {
    got(pet.owner ?? pet.owners?.[0])
  }
}

const stored = new Owner()
const FINDERS = {
  'the stored object': () => stored,
  'a copy with an id': () => Object.assign(new Owner(), { id: 1 }),
  'a promise': async () => new Owner()
}

for (const [name, convert] of Object.entries(FINDERS)) {
  tap.test(`a client cannot edit what a converter has found: ${name}`, async (test) => {
    const app = await probe(test, { controllers: [Pets], converters: [{ to: Owner, convert }] })
    const requests = [
      form('/', 'owner=1&owner.name=Eve'),
      form('/', 'owner[name]=Eve&owner=1'),
      form('/?owner.name=Eve', 'owner=1'),
      form('/', 'owners[0]=1&owners[0].name=Eve'),
      post('/', { owner: '1', 'owner.name': 'Eve' })
    ]
    for (const request of requests) {
      test.has(await app.args(request), [{ name: 'Ann' }], request.payload as string)
    }
    test.equal(stored.name, 'Ann')
  })
}

tap.test('an object that a converter builds from the text takes its other fields', async (test) => {
  const converters = [{ to: Owner, convert: () => new Owner() }]
  const app = await probe(test, { controllers: [Pets], converters })
  test.has(await app.args(form('/', 'owner=x&owner.name=Eve')), [{ name: 'Eve' }])
})
