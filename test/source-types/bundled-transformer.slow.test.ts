import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { Fixture } from './fixture.js'

tap.setTimeout(180_000)

const fixture = await new Fixture(
  tap,
  `import { Exclude as Hide } from 'class-transformer'
  class Row { @Hide() hash = 'secret' }
  export class User extends Row { name = 'Ann' }
  @RestController() export class Users { @GetMapping() me() { return new User() } }`
).generate()

tap.test('a bundle with a copy of class-transformer of its own does not start', async (test) => {
  const { types, Users } = await fixture.load({ packages: 'bundle', external: ['fastify-web-mvc'] })
  const error = await startupError(test, { types, controllers: [Users] })
  test.equal(error.code, 'FST_MVC_HOST_SETUP')
  test.match(error.message, /User has decorators of class-transformer.*out of the bundle/)
})

tap.test('one that leaves it out starts, and hides the field', async (test) => {
  const { types, Users } = await fixture.load()
  const app = await buildApp(test, { types, controllers: [Users] })
  test.strictSame((await app.inject('/')).json(), { name: 'Ann' })
})
