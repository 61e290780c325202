import querystring from 'fast-querystring'

export const host = '127.0.0.1'
export const port = Number(process.env.PORT ?? 18100)

/** The six routes that all frameworks have are mounted for each prefix: 200 give 1,200 routes. */
export const prefixes = Array.from({ length: Number(process.env.COPIES ?? 1) }, (_, i) =>
  i ? `/c${i}` : ''
)

/** Plain data to send back, as a database driver would give it. */
export const rows = Array.from({ length: 200 }, (_, id) => ({
  id,
  name: `Row ${id}`,
  price: id / 4,
  tags: ['a', 'b']
}))

export const datedRows = rows.map((row) => ({
  ...row,
  createdAt: new Date(Date.UTC(2024, 0, 1) + row.id * 98_765_432)
}))

export const FORM = 'application/x-www-form-urlencoded'

/** `pet.name=rex` -> `{ pet: { name: 'rex' } }`. Shared, so that no contender wins on its form parser. */
export function parseForm(text: string): Record<string, unknown> {
  const flat = querystring.parse(text)
  const root: Record<string, unknown> = {}
  for (const key in flat) {
    if (key.includes('__proto__')) continue
    let node = root
    let start = 0
    for (let dot; (dot = key.indexOf('.', start)) !== -1; start = dot + 1) {
      const step = key.slice(start, dot)
      node = (
        Object.hasOwn(node, step) && typeof node[step] === 'object' ? node[step] : (node[step] = {})
      ) as typeof root
    }
    node[start ? key.slice(start) : key] = flat[key]
  }
  return root
}
