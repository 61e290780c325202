import { join } from 'node:path'
import tap from 'tap'
import { controllerSource, folderOf, IMPORT } from '../annotations/folders.js'
import { refuses } from './refuses.js'

await tap.test('a scan that finds nothing', async (test) => {
  const mend = 'End each file\'s name in "controller" or "advice", and export its class'
  const scan = folderOf(test, { 'pets.js': `${IMPORT}export ${controllerSource('Pets')}` })
  await refuses(
    test,
    { scan },
    'EMPTY_SCAN',
    `scan found no controller or advice in ${scan}. ${mend}`
  )
  await refuses(
    test,
    { scan: [] },
    'EMPTY_SCAN',
    `scan found no controller or advice in an empty list of folders. ${mend}`
  )

  const missing = join(scan, 'missing')
  await refuses(
    test,
    { scan: missing },
    'EMPTY_SCAN',
    `scan cannot read ${missing} (ENOENT: no such file or directory, realpath '${missing}'). Name the folder from the module: new URL('./controllers', import.meta.url)`
  )
})

await tap.test('one module among good ones', async (test) => {
  function beside(source: string) {
    const scan = folderOf(test, {
      'good.controller.js': `${IMPORT}export ${controllerSource('Good')}`,
      'pets.controller.js': IMPORT + source
    })
    return { options: { scan }, file: join(scan, 'pets.controller.js') }
  }
  const unexported = beside(controllerSource('Pets'))
  await refuses(
    test,
    unexported.options,
    'INVALID_CONTROLLER',
    `${unexported.file} has a controller or advice, but exports no class. Write \`export class\``
  )

  const broken = beside("throw new Error('no database')")
  await refuses(
    test,
    broken.options,
    'INVALID_CONTROLLER',
    `scan cannot import ${broken.file} (no database). Mend the module, or scan the folder that it is compiled to`
  )

  await refuses(
    test,
    beside(`export ${controllerSource('Pets', '')}`).options,
    'INVALID_CONTROLLER',
    'Pets is neither a controller nor advice. Put @RestController(), @Controller() or @ControllerAdvice() on it'
  )
  await refuses(
    test,
    beside('export const Pets = mvc.RestController(class {})').options,
    'INVALID_ANNOTATION',
    'a class in `controllers` or `scan`: @RestController is not called. Write @RestController()'
  )
})
