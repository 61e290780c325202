// Writes a large application twice: once with types read from its source, once with stated types.
// Each controller has six handlers, and a model file of its own.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const SOURCE_TYPES = {
  compilerOptions: { experimentalDecorators: true },
  model: (n) => `
import type { Int } from 'fastify-web-mvc'

export interface Line${n} { sku: string; quantity: Int; price: number }
export interface Customer${n} { name: string; mail?: string }
export interface Order${n} {
  field${n}: string
  placedAt: Date
  status: 'open' | 'paid' | 'sent'
  customer: Customer${n}
  lines: Line${n}[]
}
export interface Search${n} { text?: string; page?: Int; tags?: string[] }
`,
  imports: (n) => `
import type { Int } from 'fastify-web-mvc'
import type { Line${n}, Order${n}, Search${n} } from './model${n}.js'`,
  id: '@PathVariable() id: Int',
  speed: "@RequestParam() speed?: 'slow' | 'fast'",
  lines: (n) => `@RequestBody() lines: Line${n}[]`,
  options: "{ types: (await import('./mvc-types.js')).default }"
}

const STATED_TYPES = {
  compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
  model: (n) => `
import { Field, t } from 'fastify-web-mvc'

export class Line${n} {
  @Field() sku!: string
  @Field(t.integer) quantity!: number
  @Field() price!: number
}
export class Customer${n} {
  @Field() name!: string
  @Field({ required: false }) mail?: string
}
export class Order${n} {
  @Field() field${n}!: string
  @Field() placedAt!: Date
  @Field(t.enum(['open', 'paid', 'sent'])) status!: 'open' | 'paid' | 'sent'
  @Field() customer!: Customer${n}
  @Field([Line${n}]) lines!: Line${n}[]
}
export class Search${n} {
  @Field({ required: false }) text?: string
  @Field({ type: t.integer, required: false }) page?: number
  @Field({ type: [String], required: false }) tags?: string[]
}
`,
  imports: (n) => `
import { t } from 'fastify-web-mvc'
import { Line${n}, Order${n}, Search${n} } from './model${n}.js'`,
  id: '@PathVariable(t.integer) id: number',
  speed:
    "@RequestParam({ type: t.enum(['slow', 'fast']), required: false }) speed?: 'slow' | 'fast'",
  lines: (n) => `@RequestBody([Line${n}]) lines: Line${n}[]`,
  options: '{}'
}

export const STYLES = { source: SOURCE_TYPES, stated: STATED_TYPES }

const controller = (n, { imports, id, speed, lines }) => `
import {
  DeleteMapping, GetMapping, PathVariable, PostMapping, PutMapping, RequestBody, RequestParam,
  RestController
} from 'fastify-web-mvc'${imports(n)}

@RestController('/shops/${n}/orders')
export class Controller${n} {
  private orders: Order${n}[] = []

  @GetMapping()
  find(search: Search${n}): Order${n}[] { return this.orders.slice(search.page) }

  @GetMapping('/{id}')
  show(${id}): Order${n} { return this.orders[id] }

  @PostMapping()
  place(@RequestBody() order: Order${n}, ${speed}) { return { id: this.orders.push(order), speed } }

  @PutMapping('/{id}')
  async replace(${id}, @RequestBody() order: Order${n}) { return (this.orders[id] = order) }

  @PostMapping('/{id}/lines')
  add(${id}, ${lines(n)}) { return { count: this.orders[id].lines.push(...lines) } }

  @DeleteMapping('/{id}')
  cancel(${id}): void { this.orders.splice(id, 1) }
}
`

/** Starts, checks that input is validated, and prints how many milliseconds each part took. */
const app = (count, { options }) => `
import assert from 'node:assert/strict'
import Fastify from 'fastify'
import mvc from 'fastify-web-mvc'

const began = performance.now()
const { controllers } = await import('./controllers.js')
const controllersLoaded = performance.now()
const options = ${options}
const moduleLoaded = performance.now()
const app = Fastify()
await app.register(mvc, { controllers, ...options })
await app.ready()
const ready = performance.now()

const order = {
  field${count - 1}: 'text',
  placedAt: '2024-03-01T10:00:00.000Z',
  status: 'open',
  customer: { name: 'Customer' },
  lines: [{ sku: 'A', quantity: 1, price: 2.5 }]
}
const statusFor = async (payload: object) =>
  (await app.inject({ method: 'POST', url: '/shops/${count - 1}/orders', payload })).statusCode
assert.equal(await statusFor(order), 200)
assert.equal(await statusFor({ ...order, status: 'lost' }), 400)

console.log(JSON.stringify({
  controllers: controllersLoaded - began,
  module: moduleLoaded - controllersLoaded,
  register: ready - moduleLoaded,
  total: ready - began
}))
`

/** Writes a project whose program is src/app.ts, in one of the `STYLES`. */
export function writeProject(folder, style, count) {
  const write = (file, text) => writeFileSync(join(folder, file), text)
  const numbers = Array.from({ length: count }, (_, n) => n)
  const compilerOptions = {
    target: 'ES2022',
    module: 'NodeNext',
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    ...style.compilerOptions
  }
  mkdirSync(join(folder, 'src'), { recursive: true })
  write('package.json', JSON.stringify({ private: true, type: 'module' }))
  write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['src'] }))
  for (const n of numbers) {
    write(`src/model${n}.ts`, style.model(n))
    write(`src/controller${n}.ts`, controller(n, style))
  }
  const imports = numbers.map((n) => `import { Controller${n} } from './controller${n}.js'\n`)
  const names = numbers.map((n) => `Controller${n}`)
  write('src/controllers.ts', `${imports.join('')}export const controllers = [${names}]\n`)
  write('src/app.ts', app(count, style))
}
