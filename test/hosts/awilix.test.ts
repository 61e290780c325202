import { fastifyAwilixPlugin } from '@fastify/awilix'
import { asClass, asFunction, asValue, createContainer } from 'awilix'
import type { FastifyInstance } from 'fastify'
import {
  createAnnotation,
  GetMapping,
  RequestParam,
  RestController,
  type ArgumentResolver,
  type MvcOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { until } from '../request/uploads.js'
import { buildApp } from '../support/app.js'

class Prices {
  of(item: string) {
    return item.length
  }
}

class Basket {
  readonly items: string[] = []
  readonly customer: string

  constructor({ customer }: { customer: string }) {
    this.customer = customer
  }
}

const Scoped = createAnnotation<string>('Scoped')

const scopedResolver: ArgumentResolver<string> = {
  supportsParameter: (parameter) => parameter.hasAnnotation(Scoped),
  prepare: (parameter) => parameter.annotation(Scoped)!,
  resolveArgument: (name, { request }) => request.diScope.resolve(name)
}

@RestController()
class ShopController {
  readonly prices: Prices

  constructor({ prices }: { prices: Prices }) {
    this.prices = prices
  }

  @GetMapping('/buy')
  async buy(
    @RequestParam() item: string,
    @Scoped('basket') basket: Basket,
    @Scoped('basket') again: Basket
  ) {
    basket.items.push(item)
    await new Promise(setImmediate)
    return { ...again, price: this.prices.of(item) }
  }
}

tap.test('awilix makes the controller once, and a service for each request', async (test) => {
  let made = 0
  const disposed: string[] = []
  const container = createContainer().register({
    prices: asFunction(() => (made++, new Prices())).transient(),
    basket: asClass(Basket)
      .scoped()
      .disposer(({ customer }) => void disposed.push(customer))
  })
  const options: MvcOptions = {
    controllers: [ShopController],
    instantiate: (type, app) => app.diContainer.build(asClass(type as new () => object)),
    resolvers: [scopedResolver]
  }
  async function before(app: FastifyInstance) {
    await app.register(fastifyAwilixPlugin, { container })
    app.addHook(
      'onRequest',
      async (request) =>
        void request.diScope.register({ customer: asValue(request.headers.customer) })
    )
  }
  const app = await buildApp(test, options, { before })

  const responses = await Promise.all(
    [
      ['ann', 'tea'],
      ['bob', 'cocoa']
    ].map(([customer, item]) => app.inject({ url: `/buy?item=${item}`, headers: { customer } }))
  )
  test.strictSame(
    responses.map((response) => response.json()),
    [
      { customer: 'ann', items: ['tea'], price: 3 },
      { customer: 'bob', items: ['cocoa'], price: 5 }
    ]
  )
  test.equal(made, 1)
  await until(() => disposed.length === 2)
  test.strictSame(disposed.sort(), ['ann', 'bob'])
})
