import type { ServerResponse } from 'node:http'
import { IsString } from 'class-validator'
import { Expose } from 'class-transformer'
import * as common from '@nestjs/common'
import * as core from '@nestjs/core'
import * as platform from '@nestjs/platform-fastify'
import * as swagger from '@nestjs/swagger'
import type { FastifyInstance } from 'fastify'
import mvc, {
  GetMapping,
  PatchMapping,
  PathVariable,
  RequestBody,
  RestController,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { readPage } from '../docs/pages.js'
import { buildApp } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'

/** The names in the left column of the table of counterparts, such as Param and ParseIntPipe. */
function nestNames(): string[] {
  const table = readPage('docs/nestjs.md').split('\n## Counterparts\n')[1].split('\n## ')[0]
  const cells = [...table.matchAll(/^\| (.*?) \|/gm)].map(([, cell]) => cell)
  const code = cells.flatMap((cell) => cell.match(/`[^`]+`/g) ?? [])
  return code.flatMap((text) => text.match(/\b[a-z]*[A-Z]\w+(?!\w*:)/g) ?? [])
}

await tap.test("each name that the page gives as Nest's is an export of Nest", async (t) => {
  const exported = { ...common, ...core, ...platform, ...swagger }
  t.ok(nestNames().length > 40)
  t.strictSame(
    nestNames().filter((name) => !(name in exported)),
    []
  )
})

@common.Controller('old')
class NestController {
  @common.Get()
  list() {
    return []
  }
}

@common.Injectable()
@RestController('/moved')
class MovedController {
  @GetMapping('/{id}')
  show(@PathVariable() id: number) {
    if (id === 0) throw new common.ConflictException({ nextFreeDay: 'friday' })
    return { id }
  }
}

@common.Module({ controllers: [NestController], providers: [MovedController] })
class AppModule implements common.NestModule {
  configure(consumer: common.MiddlewareConsumer) {
    const mark = (_: unknown, response: ServerResponse, next: () => void) => {
      response.setHeader('x-middleware', 'ran')
      next()
    }
    consumer.apply(mark).forRoutes('{*path}')
  }
}

async function nestApp(
  test: Test,
  options: MvcOptions = {},
  setUp?: (app: common.INestApplication) => void
) {
  const app = await core.NestFactory.create(AppModule, new platform.FastifyAdapter(), {
    logger: false
  })
  test.teardown(() => app.close())
  setUp?.(app)
  const fastify = app.getHttpAdapter().getInstance() as unknown as FastifyInstance
  await fastify.register(mvc, {
    controllers: [MovedController],
    instantiate: (type) => app.get(type),
    ...options
  })
  await app.init()
  return { app, fastify }
}

await tap.test("Nest's middleware runs for a moved route, but its guards do not", async (t) => {
  const { fastify } = await nestApp(t, {}, (app) =>
    app.useGlobalGuards({ canActivate: () => false })
  )
  t.equal((await fastify.inject('/old')).statusCode, 403)
  t.match(await fastify.inject('/moved/1'), { statusCode: 200, headers: { 'x-middleware': 'ran' } })
})

await tap.test("a moved route is outside Nest's global prefix and its document", async (t) => {
  const { app, fastify } = await nestApp(t, {}, (app) => app.setGlobalPrefix('api'))
  t.equal((await fastify.inject('/moved/1')).statusCode, 200)
  const document = swagger.SwaggerModule.createDocument(app, new swagger.DocumentBuilder().build())
  t.strictSame(Object.keys(document.paths), ['/api/old'])
})

await tap.test("Nest's global filters get the plugin's 4xx as an HttpException", async (t) => {
  @common.Catch(common.HttpException)
  class Filter implements common.ExceptionFilter {
    catch(error: common.HttpException, host: common.ArgumentsHost) {
      host.switchToHttp().getResponse().code(error.getStatus()).send('filtered')
    }
  }

  const { fastify } = await nestApp(t, {}, (app) => app.useGlobalFilters(new Filter()))
  t.match(await fastify.inject('/moved/x'), { statusCode: 400, body: 'filtered' })
  t.match(await fastify.inject({ method: 'PUT', url: '/moved/1' }), {
    statusCode: 405,
    body: 'filtered'
  })
})

await tap.test('an HttpException keeps its status, whoever answers', async (t) => {
  const inNest = await (await nestApp(t)).fastify.inject('/moved/0')
  t.strictSame([inNest.statusCode, inNest.json()], [409, { nextFreeDay: 'friday' }])

  const withProblems = await nestApp(t, { problemDetails: true })
  const problem = await withProblems.fastify.inject('/moved/0')
  t.match(problem.json(), { status: 409, detail: 'Conflict Exception', nextFreeDay: undefined })

  const plain = await (await buildApp(t, { controllers: [MovedController] })).inject('/moved/0')
  t.strictSame(plain.json(), { statusCode: 409, error: 'Conflict', message: 'Conflict Exception' })
})

class UserDto {
  @IsString() name!: string
  nickname?: string
  @Expose() role?: string
}

await tap.test("a field that Nest's whitelist strips may bind, with a warning", async (t) => {
  @RestController()
  class UserController {
    @PatchMapping('/user')
    edit(@RequestBody() user: UserDto) {
      return user
    }
  }

  const payload = { name: 'Ann', nickname: 'A', role: 'admin' }
  const pipe = new common.ValidationPipe({ transform: true, whitelist: true })
  const inNest = await pipe.transform(payload, { type: 'body', metatype: UserDto })
  t.strictSame({ ...inNest }, { name: 'Ann' })

  let app!: FastifyInstance
  const warnings = await warningsDuring(async () => {
    app = await buildApp(t, { controllers: [UserController] })
  })
  t.match(warnings, [/^FST_MVC_UNVALIDATED_FIELD UserDto\.role/])
  const response = await app.inject({ method: 'PATCH', url: '/user', payload })
  t.strictSame(response.json(), { name: 'Ann', role: 'admin' })
})

await tap.test("Nest's mapped types keep their rules", async (t) => {
  class PetDto {
    @IsString() name!: string
    @IsString() kind!: string
  }
  class Changes extends swagger.PartialType(PetDto) {}
  class Name extends swagger.PickType(PetDto, ['name']) {}
  class Kind extends swagger.OmitType(PetDto, ['name']) {}

  @RestController()
  class PetController {
    @PatchMapping('/partial')
    partial(@RequestBody() pet: Changes) {
      return pet
    }

    @PatchMapping('/pick')
    pick(@RequestBody() pet: Name) {
      return pet
    }

    @PatchMapping('/omit')
    omit(@RequestBody() pet: Kind) {
      return pet
    }
  }

  const app = await buildApp(t, { controllers: [PetController], strict: true })
  const patch = (url: string, payload: object) => app.inject({ method: 'PATCH', url, payload })
  const pet = { name: 'Rex', kind: 'dog' }
  t.strictSame((await patch('/partial', { kind: 'cat' })).json(), { kind: 'cat' })
  t.equal((await patch('/partial', { kind: {} })).statusCode, 400)
  t.strictSame((await patch('/pick', pet)).json(), { name: 'Rex' })
  t.strictSame((await patch('/omit', pet)).json(), { kind: 'dog' })
  t.equal((await patch('/omit', {})).statusCode, 400)
})
