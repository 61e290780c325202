/** An order as JSON.parse gives it. `extra` adds fields to the item at an index. */
export function order(size: number, extra: (index: number) => object = () => ({})): unknown {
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
