import { PathVariable, route, t } from 'fastify-web-mvc'
import tap from 'tap'
import { SEED } from '../properties/kinds.js'
import { buildApp } from '../support/app.js'
import { TARGETS } from './targets/index.js'

for (const [name, target] of Object.entries(TARGETS)) {
  tap.test(`a short fuzz run finds nothing: ${name}`, (test) =>
    test.resolves(target({ seed: SEED, numRuns: 300 }))
  )
}

tap.test('a variable may end in the text that comes before it', async (test) => {
  const patterns = ['/1/*-a{v}{n:\\d+}', '/2/{a}-a{b}.x']
  const app = await buildApp(test, {
    routes: patterns.map((pattern) =>
      route.get(pattern, [PathVariable(t.record(String))], (variables) => variables)
    )
  })
  test.strictSame((await app.inject('/1/-a-a1')).json(), { v: '-a', n: '1' })
  test.strictSame((await app.inject('/2/q-a-a.x')).json(), { a: 'q', b: '-a' })
})
