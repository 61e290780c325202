// Binding an interface that was read from source, against a class with the same rules.
import assert from 'node:assert/strict'
import { setImmediate } from 'node:timers/promises'
import { PostMapping, RequestBody, RestController, type MvcOptions } from 'fastify-web-mvc'
import { Order } from '../model.js'
import types from '../mvc-types.js'
import { TypedOrders } from '../typed-api.js'
import { order } from './orders.js'
import { poster, withPlugin } from './requests.js'
import { measure, micros, printTable } from './timing.js'

@RestController()
class StatedOrders {
  last?: object

  @PostMapping('/bind')
  bind(@RequestBody() order: Order) {
    this.last = order
    return 'ok'
  }

  @PostMapping('/skip')
  skip() {
    return 'ok'
  }
}

/** A request that binds an order, and one that does not. Checks that the first does the work. */
async function requestsTo(controller: { last?: object }, size: number, options?: MvcOptions) {
  const app = await withPlugin({ controllers: [controller], ...options })
  const input = order(size)
  const [bind, skip] = [poster(app, '/bind', input), poster(app, '/skip', input)]
  assert.deepEqual([bind(), skip()], ['ok', 'ok'])
  assert.equal(JSON.stringify(controller.last), JSON.stringify(input))
  assert((controller.last as Order).placedAt instanceof Date)
  const [accepted, invalid] = [controller.last, order(size, () => ({ quantity: 0 }))]
  poster(app, '/bind', invalid)()
  await setImmediate()
  assert.equal(controller.last, accepted, 'an invalid order reaches no handler')
  return [bind, skip]
}

const rows: string[][] = []
for (const size of [10, 1000]) {
  const [source, sourceSkipped, stated, statedSkipped] = measure(
    ...(await requestsTo(new TypedOrders(), size, { types })),
    ...(await requestsTo(new StatedOrders(), size))
  )
  rows.push([`${size} items`, micros(source - sourceSkipped), micros(stated - statedSkipped)])
}
printTable(['binding an order', 'types from source', 'stated types'], rows)
