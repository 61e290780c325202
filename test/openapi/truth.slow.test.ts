import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger'
import { Expose, Transform } from 'class-transformer'
import {
  ArrayMinSize,
  ArrayNotEmpty,
  Contains,
  IsAlpha,
  IsDivisibleBy,
  IsIn,
  IsNotIn,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  MinLength,
  NotContains
} from 'class-validator'
import {
  Field,
  GetMapping,
  MatrixVariable,
  PathVariable,
  PostMapping,
  ProblemDetail,
  RequestBody,
  RequestParam,
  RestController,
  Returns,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import {
  documented,
  fits,
  json,
  NUMBER,
  parametersOf,
  ref,
  STRING,
  version,
  type Json
} from './documents.js'
import { call } from './swagger-client.js'

const echo = (...values: unknown[]) => values

tap.test('the document allows a body exactly where the handler does', async (test) => {
  class Coupon {
    @IsOptional() @Matches(/^[a-z]+$/) @Matches(/x$/) @Contains('b') code?: string
    @IsOptional() @MinLength(2) @Length(3, 5) @MinLength(1) name?: string
    @IsOptional() @Max(20) @Max(40) @IsDivisibleBy(2) @IsDivisibleBy(3) size?: number
    @IsOptional() @IsIn(['a', 'b']) @IsIn(['b', 'c']) grade?: string
    @IsOptional() @Field(t.enum(['a', 'b'])) @IsIn(['b', 'c']) level?: string
    @IsOptional() @IsAlpha() @NotContains('q') @IsNotIn(['root']) user?: string
    @IsOptional() @Field([Number]) @ArrayNotEmpty() @ArrayMinSize(2) ids?: number[]
    @Field(t.nullable(String)) @IsString() note: string | null = ''
    @IsOptional() @IsIn(['true', 'false']) flag?: boolean
  }
  const tried = {
    code: ['abx', 'ax', 'ab', 'Abx', null],
    name: ['ab', 'abc', 'abcdef'],
    size: [2, 3, 6, 24],
    grade: ['a', 'b', 'c', null],
    level: ['a', 'b', 'c'],
    user: ['ann', 'a1', 'aq', 'root', null],
    ids: [[], [1], [1, 2]],
    note: ['a', null],
    flag: ['true', 'yes']
  }
  const { app, document } = await documented(test, {
    routes: [route.post('/', [RequestBody(Coupon)], echo)]
  })
  for (const [name, values] of Object.entries(tried)) {
    for (const value of values) {
      const body = { [name]: value }
      const { statusCode } = await app.inject({ method: 'POST', url: '/', body })
      test.equal(fits(document, ref('Coupon'), body), statusCode === 200, JSON.stringify(body))
    }
  }
})

tap.test("a path's pattern holds beside that of its type", async (test) => {
  const { document, paths } = await documented(test, {
    routes: [route.get('/{code:[a-z]+}', [PathVariable('code', z.string().startsWith('a'))], echo)]
  })
  const [{ schema }] = paths['/{code}'].get.parameters
  test.strictSame(
    ['ab', 'bb', 'a1'].map((code) => fits(document, schema, code)),
    [true, false, false]
  )
})

tap.test(
  'a result that may have undeclared fields says so, and keeps one component',
  async (test) => {
    class Page {
      @Field() total!: number
      items = ['a']
    }
    class Role {
      @Field() name!: string
    }
    class User {
      @Transform(({ value }) => value.name) role: Role = { name: 'admin' }
    }
    @RestController()
    class PageController {
      @PostMapping() echo(@RequestBody() page: Page): Page {
        return page
      }
      @GetMapping() user(): User {
        return new User()
      }
    }
    const { app, document, schemas } = await documented(test, { controllers: [PageController] })
    test.strictSame(Object.keys(schemas), ['Page', 'User'])
    test.strictSame(schemas.Page, {
      type: 'object',
      properties: { total: NUMBER },
      required: ['total'],
      additionalProperties: true
    })
    test.ok(
      fits(document, ref('User'), (await app.inject('/')).json()),
      'a transform may change the type'
    )
  }
)

tap.test('groups choose the fields of a result and of an input', async (test) => {
  class Account {
    @Field() name!: string
    @Field() @Expose({ groups: ['admin'] }) email!: string
  }
  @RestController()
  class AccountController {
    @GetMapping('/public') @Returns(Account) show() {}
    @GetMapping('/admin') @Returns([Account], { groups: ['admin'] }) list() {}
    @PostMapping('/public') add(@RequestBody() account: Account) {}
    @PostMapping('/admin') import(
      @RequestBody({ validate: { groups: ['admin'] } }) account: Account
    ) {}
  }
  const { paths, schemas } = await documented(test, { controllers: [AccountController] })
  const fieldsOf = ({ $ref }: Json) => Object.keys(schemas[$ref.split('/').at(-1)].properties)
  test.strictSame(fieldsOf(json(paths['/public'].get.responses[200])), ['name'])
  test.strictSame(fieldsOf(json(paths['/admin'].get.responses[200]).items), ['name', 'email'])
  test.strictSame(fieldsOf(json(paths['/public'].post.requestBody)), ['name'])
  test.strictSame(fieldsOf(json(paths['/admin'].post.requestBody)), ['name', 'email'])
})

tap.test('a day is a date, or has its pattern', async (test) => {
  class Stay {
    @Field(t.date()) from = new Date('2024-02-29')
    @Field(t.date('dd.MM.yyyy')) to = new Date('2024-03-01')
  }
  @RestController()
  class StayController {
    @GetMapping() stay(): Stay {
      return new Stay()
    }
  }
  const { app, schemas } = await documented(test, { controllers: [StayController] })
  test.strictSame(schemas.Stay.properties, {
    from: { type: 'string', format: 'date' },
    to: {
      type: 'string',
      pattern: '^\\d{2}\\.\\d{2}\\.\\d{4}$',
      description: 'A day as dd.MM.yyyy',
      examples: ['31.01.2024']
    }
  })
  test.strictSame((await app.inject('/')).json(), { from: '2024-02-29', to: '01.03.2024' })
})

tap.test('the 400 is described as it is sent, where input can be wrong', async (test) => {
  const routes = [
    route.get('/sized', [RequestParam('size', Number)], echo),
    route.get('/named/{name}', [PathVariable('name', String)], echo)
  ]
  for (const problemDetails of [false, true]) {
    const { app, document, paths } = await documented(test, { routes, problemDetails })
    const answer = await app.inject('/sized?size=big')
    const mediaType = String(answer.headers['content-type']).split(';')[0]!
    const { schema } = paths['/sized'].get.responses[400].content[mediaType]
    test.ok(fits(document, { ...schema, additionalProperties: false }, answer.json()), answer.body)
    test.strictSame(Object.keys(paths['/named/{name}'].get.responses), ['200'])
  }
})

tap.test('a ProblemDetail has its own media type, and a stated 400 replaces ours', async (test) => {
  @RestController()
  class BookingController {
    @PostMapping()
    @Returns(ProblemDetail, { status: 409, description: 'Fully booked' })
    @Returns(z.object({ why: z.string() }), { status: 400 })
    book(@RequestParam() day: Date) {}
  }
  const { responses } = (await documented(test, { controllers: [BookingController] })).paths['/']
    .post
  test.strictSame(Object.keys(responses[409].content), ['application/problem+json'])
  test.strictSame(json(responses[400]).required, ['why'])
})

tap.test('a client can send matrix variables, and leave out the optional ones', async (test) => {
  @RestController()
  class CarController {
    @GetMapping('/makers/{maker}/cars/{car}/price')
    price(
      @MatrixVariable('since', { pathVar: 'maker' }) founded: number,
      @MatrixVariable('since', { pathVar: 'car' }) built: number,
      @MatrixVariable({ type: [String], required: false }) colors: string[],
      @MatrixVariable() doors = 4
    ) {
      return { founded, built, colors, doors }
    }
  }
  const options = { controllers: [CarController] }
  const { app, document, paths } = await documented(test, options)
  test.strictSame(Object.keys(paths), [
    '/makers/{maker}{since}/cars/{car}{colors}{carMatrix}/price'
  ])
  const ask = async (more: object) => {
    const parameters = { maker: 'm', car: 'c', since: 1900, ...more }
    return (await call(app, document, 'CarController_price', { parameters })).json()
  }
  test.strictSame(await ask({ colors: [], carMatrix: { since: 2020 } }), {
    founded: 1900,
    built: 2020,
    doors: 4
  })
  test.strictSame(await ask({ colors: ['a,b', 'c'], carMatrix: { since: 2020, doors: 2 } }), {
    founded: 1900,
    built: 2020,
    colors: ['a,b', 'c'],
    doors: 2
  })

  const swagger2 = await documented(test, options, version('2.0'))
  test.match(
    swagger2.paths['/makers/{maker}/cars/{car}/price'].get.parameters[1].description,
    /;doors=/
  )
})

tap.test(
  'a nested object has a name for each field only where that says the same',
  async (test) => {
    const Search = z.object({
      near: z.object({ city: z.string() }).nullish(),
      page: z.object({ size: z.number(), number: z.number().optional() }),
      price: z.object({ from: z.number(), to: z.number() }).optional(),
      stops: z.array(z.object({ city: z.string() }))
    })
    const { paths } = await documented(test, {
      routes: [route.get('/', [RequestParam(Search)], echo)]
    })
    test.strictSame(Object.keys(parametersOf(paths['/'].get)), [
      'query near.city?',
      'query page.size',
      'query page.number?',
      'query price?',
      'query stops as JSON'
    ])
    test.equal(paths['/'].get.parameters[3].style, 'deepObject')
  }
)

tap.test('a GET has a body where the host has given it one', async (test) => {
  const { paths } = await documented(
    test,
    { routes: [route.get('/', [RequestBody([Number])], echo)] },
    undefined,
    { before: (app) => app.addHttpMethod('GET', { hasBody: true }) }
  )
  test.strictSame(json(paths['/'].get.requestBody), { type: 'array', items: NUMBER })
})

tap.test('@ApiProperty gives descriptions and examples, and no limits', async (test) => {
  class Named {
    @ApiProperty({ description: 'What it answers to', example: 'Rex', maxLength: 3 })
    @IsString()
    name!: string
  }
  class Pet extends Named {
    @ApiPropertyOptional({ deprecated: true, examples: { old: { value: 14 } } })
    @Field()
    age: number = 1
    @ApiProperty({ description: 'Set by the clinic', example: new Date(0) }) seen?: Date
  }
  @RestController()
  class PetController {
    @GetMapping() find(like: Pet): Pet {
      return like
    }
  }
  const options = { controllers: [PetController] }
  const { paths, schemas } = await documented(test, options)
  test.strictSame(schemas.Pet.properties, {
    name: { ...STRING, description: 'What it answers to', examples: ['Rex'] },
    age: { ...NUMBER, default: 1, deprecated: true, examples: [14] },
    seen: { description: 'Set by the clinic', examples: ['1970-01-01T00:00:00.000Z'] }
  })
  test.hasStrict(paths['/'].get.parameters, [
    { name: 'age', deprecated: true },
    { name: 'name', description: 'What it answers to', schema: { examples: ['Rex'] } }
  ])
  test.equal(
    (await documented(test, options, version('3.0.3'))).schemas.Pet.properties.name.example,
    'Rex'
  )
})

tap.test('a nullable object keeps what it requires in OpenAPI 3.0', async (test) => {
  const routes = [route.post('/', [RequestBody(z.object({ km: z.number() }).nullable())], echo)]
  const { paths } = await documented(test, { routes }, version('3.0.3'))
  test.strictSame(json(paths['/'].post.requestBody), {
    type: 'object',
    properties: { km: NUMBER },
    required: ['km'],
    nullable: true
  })
})
