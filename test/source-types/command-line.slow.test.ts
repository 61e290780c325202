import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { createInterface } from 'node:readline'
import tap from 'tap'
import { projectPath } from '../support/app.js'
import { Fixture } from './fixture.js'

tap.setTimeout(600_000)
const slow = { timeout: 180_000 }

const controller = (name: string, parameter = '') =>
  `@RestController() export class ${name} { @GetMapping('/${name}') list(${parameter}) {} }`

tap.test(
  'named files, with what they import, and another project and output',
  slow,
  async (test) => {
    const fixture = new Fixture(test, {
      'api/main.ts': "export * from './pets.js'",
      'api/pets.ts': controller('Pets'),
      'other/owners.ts': '@RestController() class Owners {}',
      'config/api.json': JSON.stringify({ extends: '../tsconfig.json', include: ['..'] })
    })
    await fixture.generate('--project', 'config/api.json', '--out', 'made/here.ts', 'api/main.ts')
    const written = fixture.read('made/here.ts')
    test.match(written, "import * as petsModule from '../api/pets.js'")
    test.notMatch(written, 'Owners')

    const refusal = await fixture.command(
      'types',
      '--out',
      'api/pets.ts',
      'other/../api',
      'api/main.ts'
    )
    test.equal(refusal.status, 1)
    test.match(fixture.read('api/pets.ts'), 'export class Pets', 'a source is never overwritten')
  }
)

tap.test('imports are written as a CommonJS project writes its own', slow, async (test) => {
  const fixture = new Fixture(test, { 'package.json': '{}', 'pets.ts': controller('Pets') })
  test.match((await fixture.generate()).read(), "from './pets'\n")
})

tap.test(
  'it does not write a module without controllers, or from broken source',
  slow,
  async (test) => {
    const fixture = new Fixture(test, 'export const nothing = 1')
    test.match(await fixture.command('types'), { status: 1, stderr: /No controller or advice/ })
    fixture.write(`\n${controller('Pets', 'page: ')}`)
    test.match(await fixture.command('types'), {
      status: 1,
      stderr: /^app\.ts:2:\d+: Type expected/
    })
    fixture.write(controller('Pets'))
    rmSync(fixture.path('node_modules/fastify-web-mvc'))
    test.match(await fixture.command('types'), {
      status: 1,
      stderr: /'fastify-web-mvc' cannot be resolved/
    })
    test.notOk(existsSync(fixture.path('mvc-types.ts')))
  }
)

tap.test('--watch follows edits, mistakes and new files', slow, async (test) => {
  const fixture = new Fixture(test, controller('Pets'))
  const child = spawn(process.execPath, [projectPath('dist/cli/main.js'), 'types', '--watch'], {
    cwd: fixture.folder,
    env: {}
  })
  test.teardown(() => child.kill())
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  async function written(): Promise<string> {
    while (!String((await lines.next()).value).startsWith('Wrote')) {
      if (child.exitCode !== null) throw new Error('the command has ended')
    }
    return fixture.read()
  }
  test.match(await written(), 'Pets')

  fixture.write(controller('Pets', 'page: Missing'))
  test.match(String(await once(child.stderr, 'data')), 'the type Missing cannot be resolved')
  fixture.write(controller('Pets', 'page: Int'))
  test.match(await written(), "{ name: 'page', type: 'integer' }")
  fixture.write({ 'new/owners.ts': controller('Owners') })
  test.match(await written(), 'Owners')
})
