import 'reflect-metadata'
import formbody from '@fastify/formbody'
import { ClassValidationPipe } from '@inversifyjs/class-validation'
import {
  BadRequestHttpResponse,
  Body,
  Controller,
  Get,
  Headers,
  Params,
  Post,
  Query
} from '@inversifyjs/http-core'
import { InversifyFastifyHttpAdapter } from '@inversifyjs/http-fastify'
import { InversifyValidationErrorFilter } from '@inversifyjs/http-validation'
import Fastify from 'fastify'
import { Container } from 'inversify'
import { Order, Person } from '../model.js'
import { host, parseForm, port, prefixes, rows } from '../shared.js'

const reject = (): never => {
  throw new BadRequestHttpResponse()
}
const int = { execute: (text: string) => (/^-?\d+$/.test(text) ? Number(text) : reject()) }
const bool = { execute: (text: string) => text === 'true' || (text === 'false' ? false : reject()) }
const list = { execute: (value: string | string[]) => (Array.isArray(value) ? value : [value]) }
const validated = new ClassValidationPipe()

const container = new Container({ defaultScope: 'Singleton' })
container.bind(InversifyValidationErrorFilter).toSelf()

for (const prefix of prefixes) {
  @Controller(prefix || '/')
  class Api {
    @Get('/hello')
    hello() {
      return { hello: 'world' }
    }

    @Get('/rows')
    rows() {
      return rows
    }

    @Get('/users/:id/orders')
    orders(
      @Params({ name: 'id' }, int) id: number,
      @Query({ name: 'page' }, int) page: number,
      @Query({ name: 'active' }, bool) active: boolean,
      @Query({ name: 'tags' }, list) tags: string[],
      @Headers({ name: 'x-tenant' }) tenant: string
    ) {
      return { id, page, active, tags, tenant }
    }

    @Post('/people')
    person(@Body(validated) person: Person) {
      return person.echo()
    }

    @Post('/orders')
    order(@Body(validated) order: Order) {
      return order.receipt()
    }

    @Post('/orders/bulk')
    bulk(@Body(validated) order: Order) {
      return order.receipt()
    }
  }
  container.bind(Api).toSelf()
}

const app = Fastify()
await app.register(formbody, { parser: parseForm })
const adapter = new InversifyFastifyHttpAdapter(container, { logger: false }, app)
adapter.useGlobalFilters(InversifyValidationErrorFilter)
await adapter.build()
await app.listen({ host, port })
