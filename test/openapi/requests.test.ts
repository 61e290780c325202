import { Readable } from 'node:stream'
import { Type } from 'class-transformer'
import { IsInt, IsOptional, Max } from 'class-validator'
import {
  CookieValue,
  createNamedValueAnnotation,
  ExceptionHandler,
  Field,
  GetMapping,
  ModelAttribute,
  MultipartFile,
  namedValueResolver,
  PathVariable,
  PostMapping,
  Principal,
  RequestAttribute,
  RequestBody,
  RequestEntity,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RequestPart,
  RestController,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import {
  documented,
  FILE,
  INTEGER,
  json,
  NUMBER,
  parametersOf,
  ref,
  STRING,
  version
} from './documents.js'

enum Color {
  Red = 'red',
  Blue = 'blue'
}

class Address {
  @Field() city!: string
  @Field({ type: t.lazy(() => Address), required: false }) former?: unknown
}

class Search {
  @Field() q!: string
  @Field(t.integer) page = 1
  @Field([String]) tags: string[] = []
  @IsOptional() @IsInt() @Max(50) size?: number
  @Field({ required: false }) address?: Address
  @Field({ type: [Address], required: false }) stops?: Address[]
  @Field({ type: t.map(Number), required: false }) limits?: Map<string, number>
}

const nothing = () => undefined

tap.test('named values appear with their types, defaults and enums', async (test) => {
  @RestController('/owners')
  class OwnerController {
    @GetMapping('/{id}')
    find(
      @PathVariable(t.integer) id: number,
      @RequestParam('c', t.set(t.enum(Color))) colors: Set<Color>,
      @RequestHeader('x-tenant') tenant: string,
      @CookieValue({ required: false }) theme: string,
      @RequestParam({ defaultValue: '20' }) size: number,
      bare: boolean,
      @RequestParam({ type: t.date(), defaultValue: '2024-01-15' }) from: Date,
      @RequestParam({ type: [BigInt], defaultValue: '1,2' }) ids: bigint[],
      @RequestParam(t.nullable(Number)) weight: number | null,
      @Principal() user: unknown,
      @RequestAttribute() trace: string,
      @RequestParam() page = 1
    ) {}
  }
  const { paths } = await documented(test, { prefix: '/api', controllers: [OwnerController] })
  const operation = paths['/api/owners/{id}'].get
  test.match(operation, { operationId: 'OwnerController_find', tags: ['Owner'] })
  test.strictSame(parametersOf(operation), {
    'path id': INTEGER,
    'query c': {
      type: 'array',
      items: { type: 'string', enum: ['red', 'blue'] },
      uniqueItems: true
    },
    'header x-tenant': STRING,
    'cookie theme?': STRING,
    'query size?': { type: 'number', default: 20 },
    'query bare?': { type: 'boolean' },
    'query from?': { type: 'string', format: 'date', default: '2024-01-15' },
    'query ids?': {
      type: 'array',
      items: { type: 'string', format: 'bigint', pattern: '^[+-]?\\d+$' },
      default: ['1', '2']
    },
    'query weight': NUMBER,
    'query page?': { type: 'number', default: 1 }
  })
})

tap.test('paths are templates, whatever the router was given', async (test) => {
  const patterns = [
    '/a/{id:\\d+}',
    '/b/{name}.{ext:png|jpg}',
    '/c/{*rest}',
    '/d/**',
    '/e/:id',
    '/things:batch',
    '/f/v?/*.txt',
    '/g(1)/{pet-id}',
    '/h/'
  ]
  const { paths } = await documented(test, {
    prefix: '/{tenant}',
    routes: [...patterns, '/'].map((path) => route.get(path, [], nothing))
  })
  test.strictSame(
    Object.keys(paths)
      .map((path) => path.replace('/{tenant}', ''))
      .sort(),
    [
      '/',
      '/a/{id}',
      '/b/{name}.{ext}',
      '/c/{rest}',
      '/d/{wildcard1}',
      '/e/{id}',
      '/f/v{wildcard1}/{wildcard2}.txt',
      '/g(1)/{pet-id}',
      '/h/',
      '/things:batch'
    ]
  )
  test.strictSame(parametersOf(paths['/{tenant}/b/{name}.{ext}'].get), {
    'path tenant': STRING,
    'path name': STRING,
    'path ext': { type: 'string', pattern: '^(?:png|jpg)$' }
  })
  test.equal(paths['/{tenant}/a/{id}'].get.operationId, 'get_tenant_a_id')
})

tap.test('a path variable appears only under the patterns that have it', async (test) => {
  const { paths } = await documented(test, {
    routes: [
      route.get(
        { path: ['/pets', '/pets/{id}'] },
        [PathVariable('id', { type: t.integer, required: false })],
        nothing
      )
    ]
  })
  test.strictSame(parametersOf(paths['/pets'].get), {})
  test.strictSame(parametersOf(paths['/pets/{id}'].get), { 'path id': INTEGER })
})

tap.test('a form object is the query of a GET and the body of a POST', async (test) => {
  const { paths } = await documented(test, {
    routes: [route.get('/s', [Search], nothing), route.post('/s/{page}', [Search], nothing)]
  })
  const fields = {
    q: STRING,
    page: { type: 'integer', default: 1 },
    tags: { type: 'array', items: STRING, default: [] },
    address: ref('Address'),
    stops: { type: 'array', items: ref('Address') },
    limits: { type: 'object', additionalProperties: NUMBER },
    size: { type: 'integer', maximum: 50 }
  }
  test.strictSame(
    parametersOf(paths['/s'].get),
    Object.fromEntries(
      Object.entries(fields).map(([name, schema]) => [
        `query ${name}${name === 'q' ? '' : '?'}${['address', 'stops'].includes(name) ? ' as JSON' : ''}`,
        schema
      ])
    )
  )
  test.match(
    paths['/s'].get.parameters.find(({ name }: { name: string }) => name === 'limits'),
    { style: 'deepObject', explode: true }
  )

  const { page, ...properties } = fields
  const schema = { type: 'object', properties, required: ['q'] }
  const tags = { style: 'form', explode: true }
  const asJson = { contentType: 'application/json' }
  test.strictSame(parametersOf(paths['/s/{page}'].post), { 'path page': page })
  test.strictSame(paths['/s/{page}'].post.requestBody, {
    required: true,
    content: {
      'application/x-www-form-urlencoded': {
        schema,
        encoding: { tags, address: asJson, stops: asJson, limits: asJson }
      },
      'multipart/form-data': { schema, encoding: { tags } }
    }
  })
})

tap.test('a whole source is a class of parameters, or one open map', async (test) => {
  class Tracing {
    @Field({ name: 'x-trace' }) trace!: string
  }
  class Cat {
    @Field() lives!: number
  }
  class Home {
    @Type(() => Object, {
      discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] }
    })
    pet?: Cat
  }
  const { paths } = await documented(test, {
    routes: [
      route.get(
        '/',
        [
          RequestHeader(Tracing),
          RequestParam(t.map(String)),
          CookieValue(t.map(String)),
          RequestParam(Home)
        ],
        nothing
      )
    ]
  })
  test.strictSame(parametersOf(paths['/'].get), {
    'header x-trace': STRING,
    'query parameters?': { type: 'object', additionalProperties: STRING },
    'query pet? as JSON': {
      oneOf: [
        {
          allOf: [
            ref('Cat'),
            {
              type: 'object',
              properties: { kind: { type: 'string', enum: ['cat'] } },
              required: ['kind']
            }
          ]
        }
      ]
    }
  })
})

tap.test('a Standard Schema gives parameters, and decides which may be absent', async (test) => {
  const Filter = z.object({
    q: z.string().min(2).describe('Words'),
    page: z.number().default(1),
    near: z.object({ km: z.number() }).optional()
  })
  const Either = z.union([z.object({ a: z.string() }), z.object({ b: z.string() })])
  const down = () => {
    throw Object.assign(new Error('down'), { statusCode: 503 })
  }
  const throws = { '~standard': { version: 1, vendor: 'own', validate: down } } as const
  const { paths } = await documented(test, {
    routes: [
      route.get(
        '/',
        [
          Filter,
          RequestParam('sort', z.enum(['up', 'down']).optional()),
          RequestParam('n', z.number().max(9)),
          RequestParam('f', z.any().refine(down)),
          RequestParam('g', throws)
        ],
        nothing
      ),
      route.get('/either', [RequestParam(Either)], nothing)
    ]
  })
  test.strictSame(parametersOf(paths['/'].get), {
    'query q': { type: 'string', minLength: 2 },
    'query page?': { type: 'number', default: 1 },
    'query near.km?': NUMBER,
    'query sort?': { type: 'string', enum: ['up', 'down'] },
    'query n': { type: 'number', maximum: 9 },
    'query f': {},
    'query g': {}
  })
  test.equal(paths['/'].get.parameters[0].description, 'Words')
  test.strictSame(parametersOf(paths['/either'].get), { 'query a?': STRING, 'query b?': STRING })
})

tap.test('a class that a converter makes is what it is made from', async (test) => {
  class Pet {
    @Field() name!: string
  }
  class Money {}
  class Visit {
    @Field() pet!: Pet
    @Field() fee!: Money
  }
  const { paths, schemas } = await documented(test, {
    converters: [
      { from: t.integer, to: Pet, convert: () => new Pet() },
      { to: Money, convert: () => new Money() }
    ],
    routes: [
      route.get('/{pet}', [PathVariable('pet', Pet), RequestParam('fee', [Money])], nothing),
      route.get('/', [Visit], nothing),
      route.post('/', [RequestBody(Visit)], nothing)
    ]
  })
  test.strictSame(parametersOf(paths['/{pet}'].get), {
    'path pet': INTEGER,
    'query fee': { type: 'array', items: STRING }
  })
  test.strictSame(parametersOf(paths['/'].get), { 'query pet': INTEGER, 'query fee': STRING })
  test.strictSame(schemas.Visit.properties, { pet: ref('Pet'), fee: STRING })
})

tap.test('bodies have the media types that they can be read from', async (test) => {
  const { paths } = await documented(test, {
    messageConverters: [
      { mediaTypes: ['text/csv'], read: () => [] },
      { mediaTypes: ['application/pdf'], write: () => '' }
    ],
    routes: [
      route.post('/list', [RequestBody([Address]), Search], nothing),
      route.post('/optional', [RequestEntity(Address)], nothing),
      route.post(
        { path: '/patch', consumes: 'application/merge-patch+json' },
        [RequestBody({ type: Address, required: false })],
        nothing
      ),
      route.post('/text', [RequestBody(String)], nothing),
      route.post('/bytes', [RequestBody(Buffer)], nothing),
      route.post('/stream', [Readable], nothing),
      route.post({ path: '/unread', consumes: 'text/xml' }, [], nothing),
      route.post('/none', [RequestParam('id', Number)], nothing)
    ]
  })
  const bodyOf = (path: string) => paths[path].post.requestBody
  const list = { schema: { type: 'array', items: ref('Address') } }
  test.strictSame(bodyOf('/list'), {
    required: true,
    content: { 'application/json': list, 'text/csv': list }
  })
  test.ok(
    'query q' in parametersOf(paths['/list'].post),
    'beside a body, a form object is in the query'
  )
  test.equal(bodyOf('/optional').required, false)
  test.strictSame(bodyOf('/patch'), {
    required: false,
    content: { 'application/merge-patch+json': { schema: ref('Address') } }
  })
  test.strictSame(bodyOf('/text').content, { 'text/plain': { schema: STRING } })
  test.strictSame(bodyOf('/bytes').content, { 'application/octet-stream': { schema: FILE } })
  test.strictSame(bodyOf('/stream').content, { 'application/octet-stream': { schema: FILE } })
  test.strictSame(bodyOf('/unread').content, { 'text/xml': { schema: {} } })
  test.equal(bodyOf('/none'), undefined)
})

tap.test('uploads are a multipart body', async (test) => {
  class Profile {
    @Field() name!: string
    @Field({ required: false }) photo?: MultipartFile
  }
  const { paths } = await documented(test, {
    routes: [
      route.post(
        '/parts',
        [
          RequestPart('photo', MultipartFile),
          RequestPart('address', Address),
          RequestParam('more', { type: [MultipartFile], required: false })
        ],
        nothing
      ),
      route.post('/form', [Profile], nothing),
      route.post('/any', [RequestParam(t.map(MultipartFile))], nothing)
    ]
  })
  const multipart = (schema: object, more = {}) => ({
    'multipart/form-data': { schema: { type: 'object', ...schema }, ...more }
  })
  test.strictSame(
    paths['/parts'].post.requestBody.content,
    multipart(
      {
        properties: { photo: FILE, address: ref('Address'), more: { type: 'array', items: FILE } },
        required: ['photo', 'address']
      },
      { encoding: { address: { contentType: 'application/json' } } }
    )
  )
  test.strictSame(
    paths['/form'].post.requestBody.content,
    multipart({ properties: { name: STRING, photo: FILE }, required: ['name'] })
  )
  test.strictSame(
    paths['/any'].post.requestBody.content,
    multipart({ properties: {}, additionalProperties: FILE })
  )
})

tap.test(
  'what model methods read counts, and what exception handlers read does not',
  async (test) => {
    @RestController('/owners/{ownerId}')
    class VisitController {
      @ModelAttribute('owner') owner(
        @PathVariable(t.integer) ownerId: number,
        @RequestParam() lang: string
      ) {
        return {}
      }
      @ExceptionHandler(Error) failed(error: Error, @RequestHeader('x-debug') debug: string) {}
      @GetMapping() list(@RequestParam({ required: false }) lang?: string) {}
    }
    const { paths } = await documented(test, { controllers: [VisitController] })
    const operation = paths['/owners/{ownerId}'].get
    test.strictSame(parametersOf(operation), { 'query lang': STRING, 'path ownerId': INTEGER })
  }
)

tap.test('handlers that share a path are one operation', async (test) => {
  @RestController('/pets')
  class PetController {
    @GetMapping({ params: 'by=name', headers: 'x-version' }) byName(
      @RequestParam() name: string,
      @RequestParam() size: number
    ) {}
    @GetMapping({ params: ['by=age', '!name'], headers: 'X-Version', produces: 'text/csv' }) byAge(
      @RequestParam() age: number,
      @RequestParam() size: string
    ) {}
    @PostMapping({ consumes: 'application/json' }) fromJson(@RequestBody() address: Address) {}
    @PostMapping({ consumes: 'application/json', params: 'search' }) search(
      @RequestBody() search: Search
    ) {}
    @PostMapping({ consumes: 'text/plain' }) fromText(@RequestBody() text: string) {}
    @GetMapping('/{id:\\d+}') byId(@PathVariable(t.integer) id: number) {}
    @GetMapping('/{id}') bySlug(@PathVariable() id: string) {}
    @GetMapping({ path: '/{id}/photo', params: 'big' }) big(@PathVariable() id: number) {}
    @GetMapping('/{petId}/photo') small(@PathVariable() petId: number) {}
    @GetMapping('/files/{name}.png') png() {}
    @GetMapping('/files/{name}.jpg') jpg() {}
  }
  const { paths } = await documented(test, { controllers: [PetController] })
  test.strictSame(Object.keys(paths).sort(), [
    '/pets',
    '/pets/files/{name}.jpg',
    '/pets/files/{name}.png',
    '/pets/{id}',
    '/pets/{id}/photo'
  ])
  const { 'query by': by, 'query size': size, ...others } = parametersOf(paths['/pets'].get)
  test.strictSame(
    [by.enum.sort(), size.anyOf.length, others],
    [
      ['age', 'name'],
      2,
      { 'query age?': NUMBER, 'query name?': STRING, 'header x-version': STRING }
    ]
  )
  test.strictSame(Object.keys(paths['/pets'].get.responses[200].content), ['text/csv'])
  test.strictSame(json(paths['/pets'].post.requestBody), { anyOf: [ref('Search'), ref('Address')] })
  test.strictSame(paths['/pets'].post.requestBody.content['text/plain'], { schema: STRING })
  test.strictSame(parametersOf(paths['/pets/{id}'].get), {
    'path id': { anyOf: [INTEGER, STRING] }
  })
  test.strictSame(parametersOf(paths['/pets/{id}/photo'].get), {
    'path id': NUMBER,
    'query big?': STRING
  })
})

tap.test('each method of a mapping is an operation, HEAD and added methods too', async (test) => {
  @RestController()
  class AnyController {
    @RequestMapping('/any') any() {}
    @RequestMapping({ path: '/probe', method: ['HEAD', 'PURGE'] }) probe(
      @RequestParam() id: number
    ): string {
      return ''
    }
  }
  const { paths } = await documented(test, { controllers: [AnyController] }, version('3.2.0'), {
    before: (app) => app.addHttpMethod('PURGE')
  })
  test.strictSame(Object.keys(paths['/any']).sort(), ['delete', 'get', 'patch', 'post', 'put'])
  test.strictSame(paths['/probe'].head.responses, {
    200: { description: 'OK' },
    400: { description: 'Bad Request' }
  })
  test.strictSame(parametersOf(paths['/probe'].additionalOperations.PURGE), { 'query id': NUMBER })
})

tap.test('parameters that each take a key of the body are one object', async (test) => {
  const keys = [
    RequestBody('address', Address),
    RequestBody('note', { type: String, required: false })
  ]
  const { paths } = await documented(test, { routes: [route.post('/', keys, nothing)] })
  const schema = {
    type: 'object',
    properties: { address: ref('Address'), note: STRING },
    required: ['address']
  }
  test.strictSame(paths['/'].post.requestBody, {
    required: true,
    content: { 'application/json': { schema } }
  })
})

tap.test("an application's resolver of named values has its entry", async (test) => {
  const Setting = createNamedValueAnnotation('Setting')
  const { paths } = await documented(test, {
    resolvers: [
      namedValueResolver({
        annotation: Setting,
        source: 'header',
        values: ({ request }) => request.headers
      })
    ],
    routes: [route.get('/', [Setting('x-depth', { type: t.integer, defaultValue: '2' })], nothing)]
  })
  test.strictSame(parametersOf(paths['/'].get), { 'header x-depth?': { ...INTEGER, default: 2 } })
})
