// This plugin, with the very classes that Nest is given.
import Fastify from 'fastify'
import mvc, {
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RestController,
  t
} from 'fastify-web-mvc'
import { Order, Person } from '../model.js'
import { datedRows, host, port, prefixes, rows } from '../shared.js'

const controllers = prefixes.map((prefix) => {
  @RestController(prefix)
  class Api {
    @GetMapping('/hello')
    hello() {
      return { hello: 'world' }
    }

    @GetMapping('/rows')
    rows() {
      return rows
    }

    @GetMapping('/users/{id}/orders')
    orders(
      @PathVariable(t.integer) id: number,
      @RequestParam(t.integer) page: number,
      @RequestParam() active: boolean,
      @RequestParam([String]) tags: string[],
      @RequestHeader('x-tenant') tenant: string
    ) {
      return { id, page, active, tags, tenant }
    }

    @PostMapping('/people')
    person(person: Person) {
      return person.echo()
    }

    @PostMapping('/orders')
    order(@RequestBody() order: Order) {
      return order.receipt()
    }

    @PostMapping('/orders/bulk')
    bulk(@RequestBody() order: Order) {
      return order.receipt()
    }
  }
  return Api
})

@RestController()
class DatedRows {
  @GetMapping('/dated-rows')
  rows() {
    return datedRows
  }
}

const app = Fastify()
await app.register(mvc, { controllers: [...controllers, DatedRows] })
await app.listen({ host, port })
