import { pathToFileURL } from 'node:url'
import tap from 'tap'
import ts from 'typescript'
import { buildApp, startupError } from '../support/app.js'
import { folderOf } from './folders.js'

const source = `
import { Args, Field, GetMapping, PathVariable, RestController, t } from 'fastify-web-mvc'

class Paging { @Field(t.integer) page = 1 }

@RestController('/pets')
export class Pets {
  @GetMapping('/{id}') @Args(PathVariable('id', t.integer), Paging) show(id: number, paging: Paging) { return [id, paging.page] }
}

@RestController('/cats')
export class Cats extends Pets {
  @GetMapping() list() { return [] }
}

@RestController()
export class Hidden { @GetMapping() #list() { return [] } }
`

await tap.test('standard decorators record the same, class by class', async (test) => {
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 }
  })
  const { Pets, Cats, Hidden } = await import(
    pathToFileURL(`${folderOf(test, { 'pets.js': outputText })}/pets.js`).href
  )
  const app = await buildApp(test, { controllers: [Pets, Cats] })
  test.strictSame(
    [
      (await app.inject('/pets/1?page=2')).json(),
      (await app.inject('/cats/3')).json(),
      (await app.inject('/cats')).json()
    ],
    [[1, 2], [3, 1], []]
  )
  test.equal((await app.inject('/pets')).statusCode, 404)
  test.equal(
    (await startupError(test, { controllers: [Hidden] })).message,
    'Hidden: @RequestMapping on #list, which is static or private. Make it a public method of the instance'
  )
})
