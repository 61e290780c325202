// fastify-decorators has no argument binding: methods get the request, and Ajv schemas do the converting.
import 'reflect-metadata'
import formbody from '@fastify/formbody'
import Fastify, { type FastifyRequest } from 'fastify'
import { bootstrap, Controller, GET, POST } from 'fastify-decorators'
import { createSchemas, Order, type OrdersRequest, Person } from '../by-hand.js'
import { host, parseForm, port, prefixes, rows } from '../shared.js'

const controllers = prefixes.map((prefix) => {
  const schemas = createSchemas()

  @Controller(prefix || '/')
  class Api {
    @GET('/hello')
    hello() {
      return { hello: 'world' }
    }

    @GET('/rows')
    rows() {
      return rows
    }

    @GET('/users/:id/orders', { schema: schemas.orders })
    orders({ params, query, headers }: OrdersRequest) {
      return {
        id: params.id,
        page: query.page,
        active: query.active,
        tags: query.tags,
        tenant: headers['x-tenant']
      }
    }

    @POST('/people', { schema: schemas.person })
    person(request: FastifyRequest) {
      return Person.from(request.body)
    }

    @POST('/orders', { schema: schemas.order })
    order(request: FastifyRequest) {
      return Order.from(request.body).receipt()
    }

    @POST('/orders/bulk', { schema: createSchemas().order })
    bulk(request: FastifyRequest) {
      return Order.from(request.body).receipt()
    }
  }
  return Api
})

const app = Fastify()
await app.register(formbody, { parser: parseForm })
await app.register(bootstrap, { controllers })
await app.listen({ host, port })
