import { symlinkSync } from 'node:fs'
import { join, relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { MvcOptions } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp } from '../support/app.js'
import { controllerSource, folderOf, IMPORT } from './folders.js'

const exporting = (name: string) => `${IMPORT}export ${controllerSource(name)}`
const NEVER = "throw new Error('imported')"

/** The classes that a registration instantiates, in order. */
async function found(test: Test, options: MvcOptions): Promise<string[]> {
  const names: string[] = []
  await buildApp(test, {
    ...options,
    instantiate(type) {
      names.push(type.name)
      return new (type as new () => object)()
    }
  })
  return names
}

await tap.test(
  'scan imports the modules named like a controller or advice, in sorted order',
  async (test) => {
    const scan = folderOf(test, {
      'z.controller.js': exporting('Last'),
      'z.controller.ts': NEVER,
      'z.controller.d.ts': NEVER,
      'z.controller.test.js': NEVER,
      'controllers.js': NEVER,
      'node_modules/a.controller.js': NEVER,
      '.cache/a.controller.js': NEVER,
      'a/deep/PetCONTROLLER.mjs': exporting('Deep'),
      'b-controller.js': `${IMPORT}export default ${controllerSource('Default')}export const Tenant = mvc.RequestHeader('x-tenant'), size = 1`,
      'c.controller.cjs': `const mvc = require('fastify-web-mvc')\n${controllerSource('Common')}Object.assign(module.exports, { Common })`,
      'errors.advice.js': `${IMPORT}export class Errors {}\nmvc.ControllerAdvice()(Errors)`,
      'types.controller.js': 'export {}',
      'x.controller.js': "export { Last } from './z.controller.js'\nexport function helper() {}"
    })
    const url = pathToFileURL(scan)
    for (const location of [scan, url, url.href, relative('.', scan), [scan, url]]) {
      test.strictSame(await found(test, { scan: location }), [
        'Deep',
        'Default',
        'Common',
        'Errors',
        'Last'
      ])
    }
    test.equal((await (await buildApp(test, { scan })).inject('/Common')).body, 'Common')
  }
)

await tap.test('scan follows links, once', async (test) => {
  const elsewhere = folderOf(test, { 'linked.controller.js': exporting('Linked') })
  const scan = folderOf(test, {})
  symlinkSync(elsewhere, join(scan, 'link'), 'junction')
  symlinkSync(scan, join(scan, 'loop'), 'junction')
  symlinkSync(join(scan, 'gone'), join(scan, 'broken'), 'junction')
  test.strictSame(await found(test, { scan }), ['Linked'])
})

await tap.test('a base class is no controller, wherever its subclass is', async (test) => {
  const root = folderOf(test, {
    'shared/base.controller.js': `${IMPORT}export ${controllerSource('Base', '')}export ${controllerSource('Shared')}`,
    'pets/pets.controller.js': `${IMPORT}import { Base } from '../shared/base.controller.js'\nexport class Pets extends Base {}\nmvc.RestController('/pets')(Pets)`
  })
  test.strictSame(await found(test, { scan: [join(root, 'shared'), join(root, 'pets')] }), [
    'Shared',
    'Pets'
  ])
})

await tap.test('a listed class or instance is not registered again', async (test) => {
  const scan = folderOf(test, {
    'a.controller.js': `${exporting('A')}export ${controllerSource('B')}export ${controllerSource('C')}`
  })
  const { B, C } = await import(pathToFileURL(join(scan, 'a.controller.js')).href)
  test.strictSame(await found(test, { scan, controllers: [C, new B()] }), ['C', 'A'])
})
