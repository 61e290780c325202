// Binding and validating parsed JSON: this plugin against plainToInstance with validateSync.
import assert from 'node:assert/strict'
import { plainToInstance, Type } from 'class-transformer'
import {
  ArrayMinSize,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Min,
  ValidateNested,
  validateSync
} from 'class-validator'
import { RequestBody, route } from 'fastify-web-mvc'
import { LineItem, Order } from '../model.js'
import { order } from './orders.js'
import { poster, withPlugin } from './requests.js'
import { measure, micros, printTable } from './timing.js'

type Class = new () => object

class GiftItem extends LineItem {
  @IsOptional() @IsString() note?: string
  @IsOptional() @IsInt() @Min(0) discount?: number
}

class GiftOrder extends Order {
  @Type(() => GiftItem) @ArrayMinSize(1) @ValidateNested({ each: true }) declare items: GiftItem[]
  @IsOptional() @IsString() coupon?: string
}

function withLibraries(type: Class, input: unknown): object {
  const instance = plainToInstance(type, input)
  assert.equal(validateSync(instance).length, 0)
  return instance
}

let lastBound: object | undefined

/** A request that binds the input as the class, and the same request to a handler that takes nothing. */
async function requestsFor(type: Class, input: unknown) {
  function keep(bound: object): string {
    lastBound = bound
    return 'ok'
  }
  const app = await withPlugin({
    routes: [route.post('/bind', [RequestBody(type)], keep), route.post('/skip', [], () => 'ok')]
  })
  return { bind: poster(app, '/bind', input), skip: poster(app, '/skip', input) }
}

async function compare(label: string, type: Class, input: unknown): Promise<string[]> {
  const { bind, skip } = await requestsFor(type, input)
  assert.deepEqual([bind(), skip()], ['ok', 'ok'])
  assert.equal(JSON.stringify(lastBound), JSON.stringify(withLibraries(type, input)))
  const [withBinding, withoutBinding, theirs] = measure(bind, skip, () =>
    withLibraries(type, input)
  )
  const ours = withBinding - withoutBinding
  return [label, micros(ours), micros(theirs), (theirs / ours).toFixed(0)]
}

/** Classes of different shapes, each bound often enough to be optimised, as in a large application. */
async function useOtherClasses(count: number): Promise<void> {
  for (let index = 0; index < count; index++) {
    class Other {}
    const [text, number] = [`text${index}`, `number${index}`]
    for (const rule of [IsString(), IsNotEmpty()]) rule(Other.prototype, text)
    for (const rule of [IsInt(), Min(index)]) rule(Other.prototype, number)
    class Others {}
    for (const rule of [Type(() => Other), ValidateNested({ each: true })]) {
      rule(Others.prototype, 'all')
    }
    const input = { all: [{ [text]: 'text', [number]: index }] }
    const { bind } = await requestsFor(Others, input)
    for (let call = 0; call < 2000; call++) assert.equal(bind(), 'ok')
    withLibraries(Others, input)
  }
}

const someOptional = (index: number): object =>
  [{}, { note: 'wrapped' }, { discount: 5 }, { note: 'wrapped', discount: 5 }][index % 4]
const sizes = [10, 1000]
const rows: string[][] = []
for (const size of sizes) rows.push(await compare(`${size} items`, Order, order(size)))
for (const size of sizes) {
  const label = `${size} items, optional fields left out`
  rows.push(await compare(label, GiftOrder, order(size, someOptional)))
}
await useOtherClasses(200)
for (const size of sizes) {
  rows.push(await compare(`${size} items, 200 other classes`, Order, order(size)))
}
printTable(
  [
    'binding and validating an order',
    'fastify-web-mvc',
    'plainToInstance + validateSync',
    'times faster'
  ],
  rows
)
