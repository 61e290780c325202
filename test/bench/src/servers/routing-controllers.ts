import 'reflect-metadata'
import express from 'express'
import {
  Body,
  Get,
  HeaderParam,
  JsonController,
  Param,
  Post,
  QueryParam,
  UseBefore,
  useExpressServer
} from 'routing-controllers'
import { Order, Person } from '../model.js'
import { FORM, host, parseForm, port, prefixes, rows } from '../shared.js'

const formText = express.text({ type: FORM })
const formFields: express.RequestHandler = (request, _response, next) => {
  request.body = parseForm(request.body)
  next()
}

const controllers = prefixes.map((prefix) => {
  @JsonController(prefix)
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
      @Param('id') id: number,
      @QueryParam('page') page: number,
      @QueryParam('active') active: boolean,
      @QueryParam('tags', { isArray: true, type: String }) tags: string[],
      @HeaderParam('x-tenant') tenant: string
    ) {
      return { id, page, active, tags, tenant }
    }

    @Post('/people')
    @UseBefore(formText, formFields)
    person(@Body() person: Person) {
      return person.echo()
    }

    @Post('/orders')
    order(@Body() order: Order) {
      return order.receipt()
    }

    @Post('/orders/bulk')
    bulk(@Body({ options: { limit: '1mb' } }) order: Order) {
      return order.receipt()
    }
  }
  return Api
})

// The other contenders compute no ETag, send no X-Powered-By and log no 400s (env 'test' only silences that log).
const app = express().disable('etag').disable('x-powered-by').set('env', 'test')
useExpressServer(app, { controllers, validation: { whitelist: true } })
app.listen(port, host)
