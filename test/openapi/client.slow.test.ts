import { IsInt, Min } from 'class-validator'
import {
  Field,
  GetMapping,
  MultipartFile,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  ResponseStatus,
  RestController,
  Returns,
  t
} from 'fastify-web-mvc'
import openapiTS, { astToString } from 'openapi-typescript'
import tap from 'tap'
import { z } from 'zod'
import { listen } from '../support/app.js'
import { Project, TSC } from '../toolchains/project.js'
import { documented, version } from './documents.js'

class Pet {
  @Field() name!: string
  @IsInt() @Min(0) age!: number
  @Field({ type: [t.lazy(() => Pet)], required: false }) young?: Pet[]
}

class Range {
  @Field() from!: number
}

class Search {
  @Field(t.enum(['cat', 'dog'])) kind!: string
  @Field([t.integer]) ids!: number[]
  @Field() age!: Range
  @Field(t.map(Number)) scores!: Map<string, number>
}

@RestController('/owners/{owner:[a-z]+}/pets')
class PetController {
  @PostMapping()
  @ResponseStatus(201)
  @Returns(Pet)
  add(@RequestBody() pet: Pet) {
    return pet
  }

  @GetMapping()
  @Returns(t.unknown)
  search(
    @PathVariable() owner: string,
    search: Search,
    @RequestHeader('x-tenant') tenant: string,
    @RequestParam() page = 1
  ) {
    return { owner, search, tenant, page }
  }

  @PostMapping('/{id}/{name}.png')
  @Returns(z.object({ id: z.number(), text: z.string() }))
  async upload(@PathVariable(t.integer) id: number, @RequestPart() photo: MultipartFile) {
    return { id, text: await photo.text() }
  }
}

const CLIENT = `
  import createClient from 'openapi-fetch'
  import type { paths } from './api.js'

  const client = createClient<paths>({ baseUrl: process.argv[2] })
  const path = { owner: 'ann' }

  const added = await client.POST('/owners/{owner}/pets', { params: { path }, body: { name: 'Rex', age: 3, young: [{ name: 'Pip', age: 0 }] } })
  const youngest: string | undefined = added.data?.young?.[0]?.name
  const found = await client.GET('/owners/{owner}/pets', {
    params: { path, header: { 'x-tenant': 'acme' }, query: { kind: 'cat', ids: [1, 2], 'age.from': 2, scores: { calm: 5 } } }
  })
  const uploaded = await client.POST('/owners/{owner}/pets/{id}/{name}.png', {
    params: { path: { ...path, id: 7, name: 'front' } },
    body: { photo: 'pixels' },
    bodySerializer({ photo }) {
      const form = new FormData()
      form.set('photo', new Blob([photo]), 'front.png')
      return form
    }
  })
  // @ts-expect-error -- the age is required
  const refused = await client.POST('/owners/{owner}/pets', { params: { path }, body: { name: 'Rex' } })

  console.log(JSON.stringify([added.response.status, youngest, found.data, uploaded.data?.id, uploaded.data?.text, refused.response.status]))
`

tap.setTimeout(300_000)

tap.test(
  'a client that is generated from the document compiles, and calls the app',
  { timeout: 120_000 },
  async (test) => {
    const { app, document } = await documented(
      test,
      { controllers: [PetController] },
      version('3.0.3')
    )
    const project = Project.temporary(test).withLinks('openapi-fetch')
    project.write('api.ts', astToString(await openapiTS(document)))
    project.write('client.ts', CLIENT)
    test.equal(await project.compile(TSC, ['client.ts'], { lib: ['ES2022', 'DOM'] }), '')

    const found = {
      owner: 'ann',
      search: { kind: 'cat', ids: [1, 2], age: { from: 2 }, scores: { calm: 5 } },
      tenant: 'acme',
      page: 1
    }
    test.strictSame(JSON.parse(await project.node('out/client.js', await listen(app))), [
      201,
      'Pip',
      found,
      7,
      'pixels',
      400
    ])
  }
)
