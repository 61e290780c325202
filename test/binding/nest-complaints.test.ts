import { Expose, Transform, Type } from 'class-transformer'
import {
  IsArray,
  IsBoolean,
  IsEmail,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  MaxLength,
  Min,
  MinLength,
  ValidateNested
} from 'class-validator'
import { Field, MultipartFile, PostMapping, RestController } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { binderFor, plain, refusalOf } from './binder.js'

tap.test("'false' is false, with or without @Type", async (test) => {
  class Filter {
    @IsBoolean() bare!: boolean
    @Type(() => Boolean) @IsBoolean() typed!: boolean
    @IsOptional() @IsBoolean() erased?: boolean | null
  }
  const bind = await binderFor(test, Filter)
  const expected = { bare: false, typed: false, erased: false }
  test.strictSame((await bind.form('bare=false&typed=false&erased=0')).own, expected)
  test.strictSame((await bind.json({ bare: 'false', typed: 'false', erased: 'off' })).own, expected)
  test.strictSame((await bind.form('bare=maybe&typed=2')).errors, [
    'bare:typeMismatch',
    'typed:typeMismatch'
  ])
})

tap.test('one value is a list of one', async (test) => {
  class Filter {
    @IsArray() @IsString({ each: true }) tags!: string[]
    @IsInt({ each: true }) ids!: number[]
  }
  const bind = await binderFor(test, Filter)
  test.strictSame((await bind.form('tags=a&ids=1')).own, { tags: ['a'], ids: [1] })
  test.strictSame((await bind.form('tags=a&tags=b&ids=1,2')).own, { tags: ['a', 'b'], ids: [1, 2] })
})

tap.test(
  'nested objects, lists and bodies that are lists are validated without being asked',
  async (test) => {
    class Line {
      @Min(1) quantity!: number
    }
    class Order {
      @Type(() => Line) first!: Line
      @Type(() => Line) lines!: Line[]
      @IsOptional() last?: Line
    }
    const bind = await binderFor(test, Order)
    const errors = ['last.quantity:min', 'first.quantity:min', 'lines[1].quantity:min']
    test.strictSame(
      (
        await bind.json({
          first: { quantity: 0 },
          lines: [{ quantity: 1 }, { quantity: 0 }],
          last: { quantity: 0 }
        })
      ).errors,
      errors
    )
    test.strictSame(
      (await bind.form('first.quantity=0&lines[0].quantity=1&lines[1].quantity=0&last.quantity=0'))
        .errors,
      errors
    )
    test.strictSame(
      (await bind.json({ first: [], lines: [[], 1, null] })).errors,
      [
        'first:typeMismatch',
        'lines[0]:typeMismatch',
        'lines[1]:typeMismatch',
        'lines[2]:typeMismatch'
      ],
      'a wrong shape does not slip past'
    )

    class Batch {
      @Field([Line]) lines!: Line[]
    }
    test.strictSame(
      (await (await binderFor(test, Batch)).json({ lines: [{ quantity: 0 }, 'x'] })).errors,
      ['lines[1]:typeMismatch', 'lines[0].quantity:min']
    )
  }
)

tap.test('defaults survive', async (test) => {
  class Paging {
    @Expose() @IsOptional() @Type(() => Number) page = 1
    @Expose({ name: 'per_page' }) size = 20
  }
  const bind = await binderFor(test, Paging)
  test.strictSame((await bind.json({})).own, { page: 1, size: 20 })
  test.strictSame((await bind.form('page=&per_page=')).own, { page: 1, size: 20 })
})

tap.test('undeclared fields are never assigned', async (test) => {
  class Profile {
    @IsString() bio!: string
    verified = false
  }
  class User {
    @IsString() name!: string
    @Type(() => Profile) profile!: Profile
    role = 'member'
  }
  const bind = await binderFor(test, User)
  const expected = { name: 'Ann', role: 'member', profile: { bio: 'hi', verified: false } }
  test.strictSame(
    plain(
      (
        await bind.json({
          name: 'Ann',
          role: 'admin',
          extra: 1,
          profile: { bio: 'hi', verified: true }
        })
      ).target
    ),
    expected
  )
  test.strictSame(
    plain(
      (await bind.form('name=Ann&role=admin&extra=1&profile.bio=hi&profile.verified=true')).target
    ),
    expected
  )
})

tap.test("a subclass keeps its parent's rules", async (test) => {
  class Account {
    @IsEmail() @MinLength(20) email!: string
  }
  class Trial extends Account {
    @MaxLength(3) @MinLength(2) declare email: string
  }
  const bind = await binderFor(test, Trial)
  test.strictSame((await bind.json({ email: 'wrong' })).errors, [
    'email:maxLength',
    'email:isEmail'
  ])
})

tap.test('an upload sits in a class beside validated fields', async (test) => {
  class Photo {
    @MinLength(2) title!: string
    @Field() file!: MultipartFile
  }
  @RestController()
  class Photos {
    @PostMapping('/') async add(photo: Photo) {
      return { title: photo.title, text: await photo.file.text() }
    }
  }
  const app = await buildApp(test, { controllers: [Photos] })
  const payload = new FormData()
  payload.set('title', 'Rex')
  test.match((await app.inject({ method: 'POST', url: '/', payload })).json(), {
    statusCode: 400,
    message: /"file": is required/
  })
  payload.set('file', new Blob(['pixels']), 'rex.png')
  test.strictSame((await app.inject({ method: 'POST', url: '/', payload })).json(), {
    title: 'Rex',
    text: 'pixels'
  })
})

tap.test('rules tell one object from a list, and a list from a list of lists', async (test) => {
  class Point {
    @IsInt() x!: number
  }
  class Drawing {
    @IsOptional()
    @IsObject()
    @ValidateNested({ each: true })
    @Type(() => Point)
    origin?: Point | null
    @IsOptional() @IsArray({ each: true }) @Type(() => Number) grid?: number[][]
    @IsOptional()
    @IsArray({ each: true })
    @ValidateNested({ each: true })
    @Type(() => Point)
    lines?: Point[][]
  }
  const bind = await binderFor(test, Drawing)
  const good = await bind.json({
    origin: { x: 1 },
    grid: [[1, '2']],
    lines: [[{ x: 2, extra: 3 }]]
  })
  test.strictSame(good.errors, [])
  test.strictSame(plain(good.own), { origin: { x: 1 }, grid: [[1, 2]], lines: [[{ x: 2 }]] })
  test.strictSame((await bind.form('grid[0]=1,2&grid[1][0]=3')).own, { grid: [[1, 2], [3]] })
  test.strictSame((await bind.json({ origin: [], grid: [1], lines: [[{ x: 0.5 }]] })).errors, [
    'origin:typeMismatch',
    'grid[0]:typeMismatch',
    'lines[0][0].x:isInt'
  ])
})

tap.test('a list holds what its rules say, where @Type only feeds a @Transform', async (test) => {
  class Filter {
    @Type(() => String)
    @Transform(({ value }) => value.split(';').map(Number))
    @IsInt({ each: true })
    ids!: number[]
  }
  const bind = await binderFor(test, Filter)
  test.strictSame((await bind.form('ids=1;2')).own, { ids: [1, 2] })
  test.strictSame((await bind.json({ ids: '1;x' })).errors, ['ids[1]:typeMismatch'])
})

tap.test('a Buffer field says what to declare in its place', async (test) => {
  class Upload {
    @IsOptional() photo?: Buffer
  }
  test.match(
    (await refusalOf(test, Upload)).message,
    /Upload\.photo: only a whole body or part can be a Buffer\. For an upload, declare a MultipartFile/
  )
})
