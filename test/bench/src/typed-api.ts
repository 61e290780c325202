// Controllers whose signatures are their whole declarations. The set-up writes mvc-types.ts for them.
import {
  GetMapping,
  PostMapping,
  RequestBody,
  RestController,
  type Int,
  type Max,
  type Min,
  type MinItems,
  type MinLength
} from 'fastify-web-mvc'
import { datedRows, rows } from './shared.js'

interface Row {
  id: Int
  name: string
  price: number
  tags: string[]
}

interface DatedRow extends Row {
  createdAt: Date
}

@RestController()
export class DeclaredRows {
  @GetMapping('/rows')
  rows(): Row[] {
    return rows
  }

  @GetMapping('/dated-rows')
  datedRows(): DatedRow[] {
    return datedRows
  }
}

interface LineItem {
  sku: string & MinLength<1>
  title: string
  quantity: Int & Min<1> & Max<1000>
  price: number & Min<0>
}

/** With the same rules as the class in model.ts. */
interface Order {
  id: Int
  placedAt: Date
  customer: { name: string & MinLength<1>; email: string }
  items: LineItem[] & MinItems<1>
}

@RestController()
export class TypedOrders {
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
