// The baseline. Handlers are synchronous on purpose: it is the fastest way to write them by hand.
import formbody from '@fastify/formbody'
import Fastify from 'fastify'
import { createSchemas, Order, type OrdersRequest, Person } from '../by-hand.js'
import { datedRows, host, parseForm, port, prefixes, rows } from '../shared.js'

export const app = Fastify()
await app.register(formbody, { parser: parseForm })

for (const prefix of prefixes) {
  const schemas = createSchemas()
  app.get(`${prefix}/hello`, () => ({ hello: 'world' }))
  app.get(`${prefix}/rows`, () => rows)
  app.get(
    `${prefix}/users/:id/orders`,
    { schema: schemas.orders },
    ({ params, query, headers }: OrdersRequest) => ({
      id: params.id,
      page: query.page,
      active: query.active,
      tags: query.tags,
      tenant: headers['x-tenant']
    })
  )
  app.post(`${prefix}/people`, { schema: schemas.person }, (request) => Person.from(request.body))
  app.post(`${prefix}/orders`, { schema: schemas.order }, (request) =>
    Order.from(request.body).receipt()
  )
  app.post(`${prefix}/orders/bulk`, { schema: createSchemas().order }, (request) =>
    Order.from(request.body).receipt()
  )
}

app.get('/dated-rows', () => datedRows)

await app.listen({ host, port })
