import tap, { type Test } from 'tap'
import { ANSWERS, LEGACY, METADATA, Project, TSC } from './project.js'

// The other compilers, and the declarations without skipLibCheck, are tested on the installed
// package, by `npm run test:install`.

tap.setTimeout(300_000)
const slow = { timeout: 120_000 }

const consumer = (test: Test, type?: 'commonjs') =>
  Project.temporary(test, type).withConsumers().withLinks('fastify', 'class-transformer')

tap.test(
  'legacy decorators type-check and run, and a list that does not fit is a compile error',
  slow,
  async (test) => {
    const project = consumer(test)
    test.equal(
      await project.compile(TSC, ['metadata.ts', 'list-types.ts', 'legacy-types.ts'], METADATA),
      ''
    )
    test.strictSame(await project.answers('out/metadata.js'), ANSWERS)
  }
)

tap.test(
  'standard decorators type-check and run, and a list that does not fit is a compile error',
  slow,
  async (test) => {
    const project = consumer(test)
    test.equal(await project.compile(TSC, ['standard.ts', 'list-types.ts']), '')
    test.strictSame(await project.answers('out/standard.js'), ANSWERS)
  }
)

tap.test('CommonJS, with names and types stated', slow, async (test) => {
  const project = consumer(test, 'commonjs')
  test.equal(await project.compile(TSC, ['stated.ts'], LEGACY), '')
  test.strictSame(await project.answers('out/stated.js'), ANSWERS)
})

tap.test('plain JavaScript gets resolvers, interceptors and advice', slow, async (test) => {
  const project = consumer(test)
  test.strictSame(await project.answers('plain.js'), ANSWERS)
  test.equal(await project.node('required.cjs'), '42\n')
})
