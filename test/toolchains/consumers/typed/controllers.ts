import type { FastifyRequest } from 'fastify'
import {
  ExceptionHandler,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  ResponseStatus,
  RestController,
  type Int
} from 'fastify-web-mvc'
import { Line, SoldOut, type Order, type Search } from './model.js'

@RestController('/shops')
export class Shops {
  @PostMapping('/{id}/orders')
  place(
    @PathVariable() id: Int,
    @RequestBody() order: Order,
    @RequestParam() speed?: 'slow' | 'fast'
  ) {
    return { id, order, speed, hasLines: order.lines.every((line) => line instanceof Line) }
  }

  @GetMapping()
  find(search: Search, request: FastifyRequest): { search: Search; method: string } {
    if (search.q === 'nothing') throw new SoldOut('sold out')
    const row = { search, method: request.method, secret: true }
    return row
  }

  @ExceptionHandler()
  @ResponseStatus(409)
  soldOut(error: SoldOut) {
    return { reason: error.message }
  }
}
