// The same model as JSON schemas plus hand-written constructors, for the contenders that use Ajv.
import type { FastifyRequest } from 'fastify'

const object = (properties: Record<string, object>) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  additionalProperties: false
})

/** Fresh objects on each call: Ajv caches by identity, and distinct routes would have distinct schemas. */
export const createSchemas = () => ({
  orders: {
    params: object({ id: { type: 'integer' } }),
    querystring: object({
      page: { type: 'integer' },
      active: { type: 'boolean' },
      tags: { type: 'array', items: { type: 'string' } }
    }),
    headers: {
      type: 'object',
      properties: { 'x-tenant': { type: 'string' } },
      required: ['x-tenant']
    }
  },
  person: {
    body: object({
      userName: { type: 'string', minLength: 1 },
      age: { type: 'integer', minimum: 0 },
      birth: { type: 'string', format: 'date' },
      pet: object({ name: { type: 'string' }, age: { type: 'integer' } })
    })
  },
  order: {
    body: object({
      id: { type: 'integer' },
      placedAt: { type: 'string', format: 'date-time' },
      customer: object({ name: { type: 'string', minLength: 1 }, email: { type: 'string' } }),
      items: {
        type: 'array',
        minItems: 1,
        items: object({
          sku: { type: 'string', minLength: 1 },
          title: { type: 'string' },
          quantity: { type: 'integer', minimum: 1, maximum: 1000 },
          price: { type: 'number', minimum: 0 }
        })
      }
    })
  }
})

const row = {
  id: { type: 'integer' },
  name: { type: 'string' },
  price: { type: 'number' },
  tags: { type: 'array', items: { type: 'string' } }
}

const listResponse = (properties: Record<string, object>) => ({
  response: { 200: { type: 'array', items: object(properties) } }
})

export const responseSchemas = {
  rows: listResponse(row),
  datedRows: listResponse({ ...row, createdAt: { type: 'string', format: 'date-time' } })
}

export type OrdersRequest = FastifyRequest<{
  Params: { id: number }
  Querystring: { page: number; active: boolean; tags: string[] }
}>

class Pet {
  constructor(
    public name: string,
    public age: number
  ) {}
}

export class Person {
  constructor(
    public userName: string,
    public age: number,
    public birth: Date,
    public pet: Pet
  ) {}

  static from(body: unknown) {
    const raw = body as Person
    return new Person(
      raw.userName,
      raw.age,
      new Date(raw.birth),
      new Pet(raw.pet.name, raw.pet.age)
    )
  }
}

class Customer {
  constructor(
    public name: string,
    public email: string
  ) {}
}

class LineItem {
  constructor(
    public sku: string,
    public title: string,
    public quantity: number,
    public price: number
  ) {}

  subtotal() {
    return this.quantity * this.price
  }
}

export class Order {
  constructor(
    public id: number,
    public placedAt: Date,
    public customer: Customer,
    public items: LineItem[]
  ) {}

  static from(body: unknown) {
    const raw = body as Order
    const items = raw.items.map(
      (item) => new LineItem(item.sku, item.title, item.quantity, item.price)
    )
    return new Order(
      raw.id,
      new Date(raw.placedAt),
      new Customer(raw.customer.name, raw.customer.email),
      items
    )
  }

  receipt() {
    return { id: this.id, total: this.items.reduce((sum, item) => sum + item.subtotal(), 0) }
  }
}
