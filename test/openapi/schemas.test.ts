import { Readable } from 'node:stream'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { Exclude, Expose, Transform, Type } from 'class-transformer'
import {
  ArrayMaxSize,
  ArrayMinSize,
  ArrayNotEmpty,
  ArrayUnique,
  Contains,
  Equals,
  IsDivisibleBy,
  IsEmail,
  IsEnum,
  IsIn,
  IsInt,
  IsIP,
  IsNegative,
  IsNotEmpty,
  IsOptional,
  IsPositive,
  IsString,
  IsUUID,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  MinLength,
  NotEquals,
  ValidateNested
} from 'class-validator'
import {
  Controller,
  DeleteMapping,
  Field,
  GetMapping,
  MultipartFile,
  PostMapping,
  RequestBody,
  RequestHeader,
  CookieValue,
  RequestParam,
  RequestPart,
  ResponseEntity,
  ResponseStatus,
  RestController,
  Returns,
  route,
  t,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { documented, FILE, INTEGER, json, NUMBER, ref, STRING, version } from './documents.js'

const nothing = () => undefined

/** The document for one route with each type as its body. */
async function bodies(test: Test, types: ValueType[], openapi = '3.1.0') {
  const { paths, schemas } = await documented(
    test,
    { routes: types.map((body, index) => route.post(`/${index}`, [RequestBody(body)], nothing)) },
    version(openapi)
  )
  return {
    schemas,
    described: types.map((_, index) =>
      openapi === '2.0'
        ? paths[`/${index}`].post.parameters[0].schema
        : json(paths[`/${index}`].post.requestBody)
    )
  }
}

enum Size {
  Small,
  Large
}

class Category {
  @Field() name!: string
  @Field(t.nullable(t.lazy(() => Category))) parent!: unknown
  @Field([t.lazy(() => Category)]) children: unknown[] = []
}

tap.test("class-validator's rules are constraints", async (test) => {
  class Order {
    @IsInt() @Min(1) @Max(9) count!: number
    @IsPositive() @IsDivisibleBy(5) price!: number
    @IsOptional() @IsNegative() @IsInt() discount?: number
    @Length(2, 8) @Matches(/^[A-Z]+$/) code!: string
    @Matches('^a', 'i') @Matches(/\p{L}/u) @IsNotEmpty() @MaxLength(20) loose!: string
    @MinLength(3) @IsNotEmpty() @Contains('a.b') long!: string
    @IsEmail() email = 'ann@example.com'
    @IsIP(4) address!: string
    @IsEnum(Size) size!: Size
    @IsOptional() @IsIn(['a', 'b']) grade?: string
    @Equals(true) agreed!: boolean
    @NotEquals('root') user?: string
    @ArrayNotEmpty() @ArrayMaxSize(3) @ArrayUnique() @IsUUID('4', { each: true }) ids!: string[]
    @ArrayMinSize(2) @ValidateNested({ each: true }) @Type(() => Category) categories!: Category[]
    @IsOptional() @Type(() => Category) main?: Category
    @Field() created: Date = new Date()
  }
  const { schemas, described } = await bodies(test, [Order])
  test.strictSame(described, [ref('Order')])
  test.strictSame(schemas.Order.properties, {
    count: { type: 'integer', minimum: 1, maximum: 9 },
    price: { type: 'number', exclusiveMinimum: 0, multipleOf: 5 },
    discount: { type: ['integer', 'null'], exclusiveMaximum: 0 },
    code: { type: 'string', minLength: 2, maxLength: 8, pattern: '^[A-Z]+$' },
    loose: { type: 'string', minLength: 1, maxLength: 20 },
    long: { type: 'string', minLength: 3, pattern: 'a\\.b' },
    email: { type: 'string', format: 'email', default: 'ann@example.com' },
    address: { type: 'string', format: 'ipv4' },
    size: { type: 'number', enum: [0, 1] },
    grade: { type: ['string', 'null'], enum: ['a', 'b', null] },
    agreed: { type: 'boolean', enum: [true] },
    user: { type: 'string', not: { enum: ['root'] } },
    ids: {
      type: 'array',
      items: { type: 'string', format: 'uuid' },
      minItems: 1,
      maxItems: 3,
      uniqueItems: true
    },
    categories: { type: 'array', items: ref('Category'), minItems: 2 },
    main: { anyOf: [ref('Category'), { type: 'null' }] },
    created: { type: 'string', format: 'date-time' }
  })
  test.strictSame(schemas.Order.required, [
    'count',
    'price',
    'code',
    'loose',
    'long',
    'address',
    'size',
    'agreed',
    'ids',
    'categories'
  ])
})

tap.test('a recursive class refers to itself', async (test) => {
  const { schemas } = await bodies(test, [Category])
  test.strictSame(schemas, {
    Category: {
      type: 'object',
      properties: {
        name: STRING,
        parent: { anyOf: [ref('Category'), { type: 'null' }] },
        children: { type: 'array', items: ref('Category'), default: [] }
      },
      required: ['name', 'parent']
    }
  })
})

tap.test("classes of one name stay apart, from each other and from the host's", async (test) => {
  const itemOf = (id: ValueType) => {
    class Item {
      @Field(id) id!: unknown
    }
    return Item
  }
  const routes = [itemOf(String), itemOf(Number)].map((item, index) =>
    route.post(`/${index}`, [RequestBody(item)], nothing)
  )
  const { schemas, paths } = await documented(
    test,
    { routes },
    { openapi: { components: { schemas: { Item: { type: 'boolean' } } } } }
  )
  test.strictSame(
    [json(paths['/0'].post.requestBody), json(paths['/1'].post.requestBody)],
    [ref('Item2'), ref('Item3')]
  )
  test.strictSame(
    [schemas.Item, schemas.Item2.properties.id, schemas.Item3.properties.id],
    [{ type: 'boolean' }, STRING, NUMBER]
  )
})

tap.test('validation groups give views of their own', async (test) => {
  class Account {
    @IsString({ groups: ['create'] }) password!: string
    @MinLength(2, { always: true }) name!: string
  }
  const post = (path: string, validate?: false | { groups: string[] }) =>
    route.post(path, [RequestBody({ type: Account, validate })], nothing)
  const { schemas } = await documented(test, {
    routes: [
      post('/all'),
      post('/create', { groups: ['create'] }),
      post('/edit', { groups: ['edit'] }),
      post('/raw', false)
    ]
  })
  test.strictSame(Object.keys(schemas), ['Account', 'AccountEdit', 'AccountUnvalidated'])
  test.strictSame(
    [schemas.Account.required, schemas.AccountEdit.required, schemas.AccountUnvalidated.required],
    [['password', 'name'], ['name'], undefined]
  )
})

tap.test(
  'a class that is written otherwise than it is read has two components, as has one that holds it',
  async (test) => {
    class User {
      @Field({ name: 'user_name' }) name!: string
      @Field() @Exclude({ toPlainOnly: true }) password!: string
      @Field(t.integer) @Exclude({ toClassOnly: true }) id!: number
      @Field(t.date()) @Expose({ name: 'born_on' }) born!: Date
      @Field() @Transform(({ value }) => value.length, { toPlainOnly: true }) bio!: string
      @Expose() get label(): string {
        return this.name
      }
      @IsString() get hidden(): string {
        return this.password
      }
    }
    class Team {
      @Field([User]) users!: User[]
      @Field() category!: Category
    }
    @RestController()
    class TeamController {
      @PostMapping() @Returns(Team) add(@RequestBody() team: Team) {
        return team
      }
    }

    const { schemas, paths } = await documented(test, { controllers: [TeamController] })
    test.strictSame(Object.keys(schemas).sort(), [
      'Category',
      'Team',
      'TeamOutput',
      'User',
      'UserOutput'
    ])
    test.strictSame(json(paths['/'].post.responses[200]), ref('TeamOutput'))
    test.strictSame(schemas.User.properties, {
      user_name: STRING,
      password: STRING,
      born_on: { type: 'string', format: 'date' },
      bio: STRING
    })
    test.strictSame(schemas.UserOutput.properties, {
      name: STRING,
      born_on: { type: 'string', format: 'date' },
      bio: {},
      id: INTEGER,
      label: STRING
    })
  }
)

tap.test('a class that could not be bound can still be a result', async (test) => {
  class Price {
    toJSON() {
      return '1 EUR'
    }
  }
  @Exclude()
  class Report {
    @Expose() title: string
    @Expose() rows!: string[]
    @Expose() price!: Price
    @Field() secret!: string
    constructor(source: { title: string }) {
      this.title = source.title
    }
  }
  @RestController()
  class ReportController {
    @GetMapping() report(): Report {
      return new Report({ title: 'a' })
    }
  }
  const { schemas } = await documented(test, { controllers: [ReportController] })
  test.strictSame(schemas, {
    Report: {
      type: 'object',
      properties: { title: STRING, rows: { type: 'array', items: {} }, price: {} }
    }
  })
})

class Cat {
  @Field() lives!: number
}
class Dog {
  @Field() tricks!: number
}
class Home {
  @Type(() => Object, {
    discriminator: {
      property: 'kind',
      subTypes: [
        { name: 'cat', value: Cat },
        { name: 'dog', value: Dog }
      ]
    }
  })
  pet!: Cat | Dog
  @Field(t.nullable(t.enum(['a', 'b']))) grade!: string | null
  @Field(t.record(t.unknown)) extras!: object
  @Field(z.string().optional()) note?: string
  @Field(z.string()) street!: string
}

tap.test('a discriminator is a choice between components', async (test) => {
  const { schemas } = await bodies(test, [Home])
  const kind = (name: string) => ({
    type: 'object',
    properties: { kind: { type: 'string', enum: [name] } },
    required: ['kind']
  })
  test.strictSame(schemas.Home.properties.pet, {
    oneOf: [{ allOf: [ref('Cat'), kind('cat')] }, { allOf: [ref('Dog'), kind('dog')] }]
  })
  test.strictSame(schemas.Home.required, ['grade', 'extras', 'street'])
})

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  }
})
const Tag = z.object({ label: z.string() }).meta({ id: 'Tag' })
const Mixed = z.object({
  kind: z.literal('a'),
  pair: z.tuple([z.string(), z.number()]),
  weight: z.number().gt(0).max(5).lt(9).nullable(),
  either: z.union([z.string(), z.number(), z.null()]),
  tag: Tag.nullable(),
  other: Tag.describe('Another'),
  tree: Tree,
  counts: z.record(z.string(), z.number()),
  any: z.array(z.unknown()),
  id: z.string().meta({ examples: ['x'] })
})

tap.test('Standard Schemas of each library are described', async (test) => {
  const { described, schemas } = await bodies(test, [
    z.object({ n: z.number().min(1) }),
    type({ n: 'number >= 1' }),
    toStandardJsonSchema(v.object({ n: v.pipe(v.number(), v.minValue(1)) })),
    v.object({ n: v.number() }),
    Tree,
    z.array(Tag)
  ])
  const object = (n: object) => ({ type: 'object', properties: { n }, required: ['n'] })
  const atLeastOne = object({ type: 'number', minimum: 1 })
  test.strictSame(described, [
    atLeastOne,
    atLeastOne,
    atLeastOne,
    object(NUMBER),
    ref('Schema'),
    { type: 'array', items: ref('Tag') }
  ])
  test.strictSame(schemas.Schema.properties.children, { type: 'array', items: ref('Schema') })
  test.strictSame(schemas.Tag.properties, { label: STRING })
})

tap.test('OpenAPI 3.0 gets its own dialect', async (test) => {
  const {
    described: [mixed],
    schemas
  } = await bodies(test, [Mixed, Home, Category], '3.0.3')
  const onlyNull = { type: 'object', nullable: true, enum: [null] }
  test.hasStrict(mixed.properties, {
    kind: { type: 'string', enum: ['a'] },
    pair: { type: 'array', items: { anyOf: [STRING, NUMBER] } },
    tag: { anyOf: [ref('Tag'), onlyNull] },
    other: { description: 'Another', allOf: [ref('Tag')] },
    either: { anyOf: [STRING, NUMBER, onlyNull] },
    id: { example: 'x' }
  })
  test.strictSame(mixed.properties.weight, {
    type: 'number',
    nullable: true,
    minimum: 0,
    exclusiveMinimum: true,
    maximum: 5
  })
  test.strictSame(schemas.Home.properties.grade, {
    type: 'string',
    nullable: true,
    enum: ['a', 'b', null]
  })
})

tap.test('Swagger 2, the default of @fastify/swagger, gets its own dialect', async (test) => {
  const { schemas } = await bodies(test, [Mixed, Home, Category], '2.0')
  test.strictSame(schemas.Category.properties.parent, {
    'x-nullable': true,
    allOf: [{ $ref: '#/definitions/Category' }]
  })

  @RestController()
  class UploadController {
    @PostMapping('/{id}')
    @Returns([Cat])
    upload(
      @RequestPart() photo: MultipartFile,
      @RequestPart() cat: Cat,
      @RequestParam([Number]) ids: number[],
      @RequestHeader() tenant: string,
      @CookieValue() theme: string
    ) {}
  }
  const { paths } = await documented(test, { controllers: [UploadController] }, version('2.0'))
  test.strictSame(paths['/{id}'].post, {
    operationId: 'UploadController_upload',
    tags: ['Upload'],
    consumes: ['multipart/form-data'],
    produces: ['application/json'],
    parameters: [
      {
        name: 'ids',
        in: 'query',
        required: true,
        type: 'array',
        items: NUMBER,
        collectionFormat: 'multi'
      },
      { name: 'tenant', in: 'header', required: true, type: 'string' },
      { name: 'id', in: 'path', required: true, type: 'string' },
      { name: 'photo', in: 'formData', required: true, type: 'file' },
      { name: 'cat', in: 'formData', required: true, type: 'string', description: 'JSON text' }
    ],
    responses: {
      200: { description: 'OK', schema: { type: 'array', items: { $ref: '#/definitions/Cat' } } },
      400: {
        description: 'Bad Request',
        schema: {
          type: 'object',
          properties: { statusCode: INTEGER, code: STRING, error: STRING, message: STRING },
          additionalProperties: true
        }
      }
    }
  })
})

tap.test(
  'responses come from @Returns, @ResponseStatus, `produces` and the return type',
  async (test) => {
    @RestController()
    class CatController {
      @PostMapping('/stated')
      @ResponseStatus(201)
      @Returns(Cat)
      @Returns(z.object({ why: z.string() }), { status: 409, description: 'Taken' })
      stated() {}
      @GetMapping({ path: '/missing', produces: 'text/csv;charset=utf-8' })
      @Returns(Dog, { status: 404 })
      missing() {}
      @GetMapping({ path: '/table', produces: ['text/csv', 'application/json'] })
      @Returns(Cat)
      table() {}
      @GetMapping('/either') @Returns(Cat) @Returns(Dog) either() {}
      @GetMapping('/emitted') emitted(): Cat {
        return new Cat()
      }
      @GetMapping('/text') text(): string {
        return ''
      }
      @GetMapping('/stream') stream(): Readable {
        return Readable.from([])
      }
      @GetMapping('/entity') entity(): ResponseEntity {
        return ResponseEntity.ok()
      }
      @GetMapping('/later') async later(): Promise<Cat> {
        return new Cat()
      }
      @DeleteMapping('/gone') @ResponseStatus(204) gone(): string {
        return ''
      }
    }
    @Controller()
    class PageController {
      @GetMapping('/page') page(): string {
        return 'page'
      }
    }

    const { paths } = await documented(test, { controllers: [CatController, PageController] })
    const ok = (mediaType: string, schema: object) => ({
      200: { description: 'OK', content: { [mediaType]: { schema } } }
    })
    const { 201: created, 409: taken, ...others } = paths['/stated'].post.responses
    test.strictSame(
      [created.description, json(created), taken.description, json(taken).required, others],
      ['Created', ref('Cat'), 'Taken', ['why'], {}]
    )
    test.strictSame(paths['/missing'].get.responses, {
      ...ok('text/csv', {}),
      404: { description: 'Not Found', content: { 'application/json': { schema: ref('Dog') } } }
    })
    test.strictSame(paths['/table'].get.responses[200].content, {
      'text/csv': { schema: STRING },
      'application/json': { schema: ref('Cat') }
    })
    test.strictSame(
      paths['/either'].get.responses,
      ok('application/json', { anyOf: [ref('Cat'), ref('Dog')] })
    )
    test.strictSame(paths['/emitted'].get.responses, ok('application/json', ref('Cat')))
    test.strictSame(paths['/text'].get.responses, ok('text/plain', STRING))
    test.strictSame(paths['/stream'].get.responses, ok('application/octet-stream', FILE))
    test.strictSame(paths['/page'].get.responses, ok('text/html', STRING))
    for (const path of ['/entity', '/later']) {
      test.strictSame(paths[path].get.responses, { 200: { description: 'OK' } })
    }
    test.strictSame(paths['/gone'].delete.responses, { 204: { description: 'No Content' } })
  }
)
