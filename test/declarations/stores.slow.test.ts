import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import tap from 'tap'
import { projectPath } from '../support/app.js'

/** How start-up ends in a process of its own, after the statement has changed a store. */
async function startAfter(change: string): Promise<string> {
  const program = `
    import 'reflect-metadata'
    import { createRequire } from 'node:module'
    import { Exclude } from 'class-transformer'
    import { defaultMetadataStorage as transformer } from 'class-transformer/cjs/storage.js'
    import { getMetadataStorage, IsString } from 'class-validator'
    import Fastify from 'fastify'
    import mvc, { RequestBody, route } from 'fastify-web-mvc'

    const validator = getMetadataStorage()
    ${change}
    class Login {}
    IsString()(Login.prototype, 'name')
    Exclude()(Login.prototype, 'role')
    try {
      await Fastify().register(mvc, { routes: [route.post('/', [RequestBody(Login)], () => 1)] })
      console.log('started')
    } catch (error) {
      console.log(error.code, error.message)
    }`
  const args = ['--input-type=module', '--eval', program]
  return (await promisify(execFile)(process.execPath, args, { cwd: projectPath() })).stdout
}

const CHANGES: [name: string, change: string, outcome: RegExp][] = [
  ['the stores as they are', '', /^started/],
  [
    'class-validator keeps a list',
    `validator.validationMetadatas = []
     validator.addValidationMetadata = (entry) => validator.validationMetadatas.push(entry)`,
    /^FST_MVC_HOST_SETUP .*class-validator/
  ],
  [
    'class-validator keeps its rules elsewhere',
    'validator.addValidationMetadata = () => {}',
    /^FST_MVC_HOST_SETUP .*class-validator/
  ],
  [
    'class-validator keeps its store under another name',
    `createRequire(process.cwd() + '/')('class-validator/cjs/metadata/MetadataStorage.js').getMetadataStorage = () => validator
     delete globalThis.classValidatorMetadataStorage`,
    /^FST_MVC_HOST_SETUP .*class-validator/
  ],
  [
    'class-transformer keeps its exclusions elsewhere',
    'transformer.addExcludeMetadata = () => {}',
    /^FST_MVC_HOST_SETUP .*class-transformer/
  ],
  [
    'class-transformer has renamed a map',
    'delete transformer._typeMetadatas; transformer.addTypeMetadata = () => {}',
    /^FST_MVC_HOST_SETUP .*class-transformer/
  ]
]

for (const [name, change, outcome] of CHANGES) {
  tap.test(name, async (test) => test.match(await startAfter(change), outcome))
}
