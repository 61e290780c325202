import 'reflect-metadata'
import {
  Body,
  Controller,
  Get,
  Headers,
  HttpCode,
  Module,
  Param,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseIntPipe,
  Post,
  Query,
  ValidationPipe
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify'
import { Order, Person } from '../model.js'
import { FORM, host, parseForm, port, prefixes, rows } from '../shared.js'

// Bound to bodies only, not globally, so that scalar parameters do not pay for it.
const validated = new ValidationPipe({ transform: true, whitelist: true })

const controllers = prefixes.map((prefix) => {
  @Controller(prefix)
  class Api {
    @Get('hello')
    hello() {
      return { hello: 'world' }
    }

    @Get('rows')
    rows() {
      return rows
    }

    @Get('users/:id/orders')
    orders(
      @Param('id', ParseIntPipe) id: number,
      @Query('page', ParseIntPipe) page: number,
      @Query('active', ParseBoolPipe) active: boolean,
      @Query('tags', ParseArrayPipe) tags: string[],
      @Headers('x-tenant') tenant: string
    ) {
      return { id, page, active, tags, tenant }
    }

    @Post('people')
    @HttpCode(200)
    person(@Body(validated) person: Person) {
      return person.echo()
    }

    @Post('orders')
    @HttpCode(200)
    order(@Body(validated) order: Order) {
      return order.receipt()
    }

    @Post('orders/bulk')
    @HttpCode(200)
    bulk(@Body(validated) order: Order) {
      return order.receipt()
    }
  }
  return Api
})

@Module({ controllers })
class AppModule {}

const app = await NestFactory.create<NestFastifyApplication>(AppModule, new FastifyAdapter(), {
  logger: ['error']
})
app.useBodyParser(FORM, {}, (_request, body, done) => done(null, parseForm(body.toString())))
await app.listen(port, host)
