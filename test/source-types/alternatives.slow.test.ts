import swagger from '@fastify/swagger'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { typed } from './fixture.js'

tap.setTimeout(180_000)

const { types, Alternatives } = await typed(
  tap,
  `
  interface Search { q: string; range?: { from: Int }; isOpen?: boolean }
  interface Contact {
    way: { mail: string } | { phone: string; country: Int }
    copy?: (string & Format<'email'>) | ''
  }

  @RestController()
  export class Alternatives {
    @GetMapping('/optional') optional(search?: Search) { return { search } }
    @GetMapping('/default') usual(search: Search = { q: 'all' }) { return { search } }
    @GetMapping('/required') required(search: Search) { return { search } }
    @PostMapping('/contact') contact(@RequestBody() contact: Contact) { return contact }
  }
  `
)
const app = await buildApp(
  tap,
  { types, controllers: [Alternatives], strict: true },
  { before: (host) => host.register(swagger, { openapi: { openapi: '3.1.0' } }) }
)

tap.test('an optional form object is left out where none of its fields is sent', async (test) => {
  test.strictSame((await app.inject('/optional?other=1')).json(), {})
  test.strictSame((await app.inject('/default')).json(), { search: { q: 'all' } })
  test.strictSame((await app.inject('/default?q=cat')).json(), { search: { q: 'cat' } })
  for (const url of ['/required', '/optional?range.from=1', '/optional?_isOpen=on']) {
    test.match(
      (await app.inject(url)).json(),
      { statusCode: 400, message: '"q": is required' },
      url
    )
  }
  const { paths } = JSON.parse(JSON.stringify(app.swagger()))
  test.has(paths['/optional'].get.parameters[0], { name: 'q', required: false })
  test.has(paths['/required'].get.parameters[0], { name: 'q', required: true })
})

tap.test('where no member of a union fits, the closest one gives the errors', async (test) => {
  const messageFor = async (payload: object) =>
    (await app.inject({ url: '/contact', method: 'POST', payload })).json().message
  test.match(await messageFor({ way: { phone: '1', country: 'x' } }), '"way.country": expected')
  test.match(await messageFor({ way: { mail: 1 } }), '"way.mail": expected text')
  test.match(await messageFor({ way: { mail: 'a' }, copy: 'x' }), /"copy": must be .*email/)
})
