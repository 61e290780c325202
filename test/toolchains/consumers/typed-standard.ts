// Takes the place of typed/controllers.ts.
import type { FastifyRequest } from 'fastify'
import {
  Args,
  ExceptionHandler,
  GetMapping,
  ModelAttribute,
  PathVariable,
  PostMapping,
  Req,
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
  @Args(PathVariable(), RequestBody(), RequestParam())
  place(id: Int, order: Order, speed?: 'slow' | 'fast') {
    return { id, order, speed, hasLines: order.lines.every((line) => line instanceof Line) }
  }

  @GetMapping()
  @Args(ModelAttribute(), Req())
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
