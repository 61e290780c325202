import Fastify from 'fastify'
import mvc from 'fastify-web-mvc'
import { Shops } from './controllers.js'
import types from './mvc-types.js'

const order = {
  mail: 'ada@example.com',
  lines: [{ size: 'small', price: 0 }],
  payment: { kind: 'card', number: '4' },
  note: null,
  due: '2024-02-29'
}

/** The body of each answer, or its status where that is 400. */
export async function answers(): Promise<Record<string, unknown>> {
  const app = Fastify({ pluginTimeout: 100_000 })
  await app.register(mvc, { controllers: [Shops], types, strict: true })
  async function ask(url: string, payload?: object): Promise<unknown> {
    const response = await app.inject({ url, payload, method: payload ? 'POST' : 'GET' })
    return response.statusCode === 400 ? 400 : response.json()
  }
  return {
    order: await ask('/shops/7/orders?speed=fast', order),
    fraction: await ask('/shops/7.5/orders', order),
    literal: await ask('/shops/7/orders?speed=warp', order),
    format: await ask('/shops/7/orders', { ...order, mail: 'ada' }),
    member: await ask('/shops/7/orders', { ...order, payment: { kind: 'voucher' } }),
    enumeration: await ask('/shops/7/orders', { ...order, lines: [{ size: 'huge' }] }),
    form: await ask('/shops?q=rex&limit=5&page=2'),
    incomplete: await ask('/shops'),
    error: await ask('/shops?q=nothing')
  }
}
