// What is sent, what must come back, and bad inputs that must get a 400.
const order = (size) => ({
  id: 7,
  placedAt: '2024-03-01T10:00:00.000Z',
  customer: { name: 'Customer', email: 'customer@example.com' },
  items: Array.from({ length: size }, (_, i) => ({
    sku: `SKU-${i}`,
    title: `Item number ${i}`,
    quantity: 1 + (i % 5),
    price: 2.25 + (i % 20)
  }))
})

function orderScenario(path, size, connections) {
  const good = order(size)
  const lastItemBad = good.items.with(-1, { ...good.items[0], quantity: 0 })
  return {
    method: 'POST',
    path,
    connections,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(good),
    expect: { id: 7, total: good.items.reduce((sum, item) => sum + item.quantity * item.price, 0) },
    rejects: [
      { items: lastItemBad },
      { placedAt: 'soon' },
      { customer: { name: '', email: 'x' } }
    ].map((change) => ({ body: JSON.stringify({ ...good, ...change }) }))
  }
}

const form = 'userName=ann&age=31&birth=1994-05-06&pet.name=rex&pet.age=3'

const rows = Array.from({ length: 200 }, (_, id) => ({
  id,
  name: `Row ${id}`,
  price: id / 4,
  tags: ['a', 'b']
}))

const datedRows = rows.map((row) => ({
  ...row,
  createdAt: new Date(Date.UTC(2024, 0, 1) + row.id * 98_765_432).toISOString()
}))

export const scenarios = {
  hello: { path: '/hello', expect: { hello: 'world' } },
  rows: { path: '/rows', expect: rows },
  'dated-rows': { path: '/dated-rows', expect: datedRows },
  params: {
    path: '/users/42/orders?page=3&active=true&tags=a&tags=b',
    headers: { 'x-tenant': 'acme' },
    expect: { id: 42, page: 3, active: true, tags: ['a', 'b'], tenant: 'acme' },
    rejects: [{ path: '/users/42/orders?page=x&active=true&tags=a&tags=b' }]
  },
  form: {
    method: 'POST',
    path: '/people',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: form,
    expect: {
      userName: 'ann',
      age: 31,
      birth: '1994-05-06T00:00:00.000Z',
      pet: { name: 'rex', age: 3 }
    },
    rejects: [
      { body: form.replace('pet.age=3', 'pet.age=x') },
      { body: form.replace('age=31', 'age=-1') }
    ]
  },
  json: orderScenario('/orders', 10),
  // Few connections: requests in flight when wrk stops cost CPU but are not counted.
  'json-large': orderScenario('/orders/bulk', 1000, 2)
}
