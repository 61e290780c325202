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
import type { BindingResult } from 'fastify-web-mvc'
import { LineItem, Order } from '../model.js'
import { internal, measure, micros, printTable } from './timing.js'

type Bind = (input: unknown) => BindingResult & { target: unknown }
type Class = new () => object

const { Binders } = await internal<{
  Binders: new (...args: unknown[]) => { forJson(type: Class, groups: string[]): Bind }
}>('binding/object-binder.js')
const { ConversionService } = await internal<{ ConversionService: new () => object }>(
  'conversion/conversion-service.js'
)
const { DEFAULT_LIMITS } = await internal<{ DEFAULT_LIMITS: object }>('limits.js')
const binders = new Binders(new ConversionService(), DEFAULT_LIMITS)

class GiftItem extends LineItem {
  @IsOptional() @IsString() note?: string
  @IsOptional() @IsInt() @Min(0) discount?: number
}

class GiftOrder extends Order {
  @Type(() => GiftItem) @ArrayMinSize(1) @ValidateNested({ each: true }) declare items: GiftItem[]
  @IsOptional() @IsString() coupon?: string
}

function order(size: number, extra: (index: number) => object = () => ({})): unknown {
  const items = Array.from({ length: size }, (_, index) => ({
    sku: `SKU-${index}`,
    title: `Item number ${index}`,
    quantity: 1 + (index % 5),
    price: 2.25 + (index % 20),
    ...extra(index)
  }))
  return JSON.parse(
    JSON.stringify({
      id: 7,
      placedAt: '2024-03-01T10:00:00.000Z',
      customer: { name: 'Customer', email: 'customer@example.com' },
      items
    })
  )
}

function withLibraries(type: Class, input: unknown): object {
  const instance = plainToInstance(type, input)
  assert.equal(validateSync(instance).length, 0)
  return instance
}

function compare(label: string, type: Class, input: unknown): string[] {
  const bind = binders.forJson(type, [])
  assert.equal(bind(input).hasErrors(), false)
  assert.equal(JSON.stringify(bind(input).target), JSON.stringify(withLibraries(type, input)))
  const [ours, theirs] = measure(
    () => bind(input),
    () => withLibraries(type, input)
  )
  return [label, micros(ours), micros(theirs), (theirs / ours).toFixed(0)]
}

/** Classes of different shapes, each bound often enough to be optimised, as in a large application. */
function useOtherClasses(count: number): void {
  for (let index = 0; index < count; index++) {
    class Other {}
    const [text, number] = [`text${index}`, `number${index}`]
    for (const rule of [IsString(), IsNotEmpty()]) rule(Other.prototype, text)
    for (const rule of [IsInt(), Min(index)]) rule(Other.prototype, number)
    class Others {}
    for (const rule of [Type(() => Other), ValidateNested({ each: true })])
      rule(Others.prototype, 'all')
    const input = { all: [{ [text]: 'text', [number]: index }] }
    const bind = binders.forJson(Others, [])
    for (let call = 0; call < 2000; call++) assert.equal(bind(input).hasErrors(), false)
    withLibraries(Others, input)
  }
}

const someOptional = (index: number): object =>
  [{}, { note: 'wrapped' }, { discount: 5 }, { note: 'wrapped', discount: 5 }][index % 4]
const sizes = [10, 1000]
const rows = [
  ...sizes.map((size) => compare(`${size} items`, Order, order(size))),
  ...sizes.map((size) =>
    compare(`${size} items, optional fields left out`, GiftOrder, order(size, someOptional))
  )
]
useOtherClasses(200)
rows.push(...sizes.map((size) => compare(`${size} items, 200 other classes`, Order, order(size))))
printTable(
  [
    'binding and validating an order',
    'fastify-web-mvc',
    'plainToInstance + validateSync',
    'times faster'
  ],
  rows
)
