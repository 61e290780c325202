import cookie from '@fastify/cookie'
import session from '@fastify/session'
import { Field, route, SessionAttribute } from 'fastify-web-mvc'
import tap from 'tap'
import { got, make, mapOf, probe } from './probe.js'

class Visit {
  @Field({ name: 'visited_on' }) day!: Date
  note = ''
}

class Basket {
  items: string[] = []
  get size() {
    return this.items.length
  }
}

await tap.test(
  'plain data that the host keeps in the session comes as the declared class',
  async (test) => {
    const stored = {
      visit: { day: '2024-01-15T00:00:00.000Z', note: 'kept' },
      basket: { items: ['a'] },
      prefs: { theme: 'dark' },
      broken: { day: 'never' }
    }
    const { args, error } = await probe(
      test,
      {
        routes: [
          route.get(
            '/',
            [
              SessionAttribute('visit', Visit),
              SessionAttribute('basket', Basket),
              SessionAttribute('prefs', Map)
            ],
            got
          ),
          route.get('/broken', [SessionAttribute('broken', Visit)], got)
        ]
      },
      {
        async before(app) {
          await app.register(cookie).register(session, { secret: 's'.repeat(32) })
          app.addHook('preHandler', async (request) => void Object.assign(request.session, stored))
        }
      }
    )
    test.strictSame(await args('/'), [
      make(Visit, { day: new Date('2024-01-15'), note: 'kept' }),
      make(Basket, { items: ['a'] }),
      mapOf(stored.prefs)
    ])
    test.match(await error('/broken'), {
      statusCode: 500,
      code: 'FST_MVC_TYPE_MISMATCH',
      message: /^session attribute "broken\./
    })
  }
)
