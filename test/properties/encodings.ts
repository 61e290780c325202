import type { InjectOptions } from 'fastify'
import { MultipartFile } from 'fastify-web-mvc'

export type Pair = [name: string, value: string | MultipartFile]
type Key = string | number

const dotted = (key: Key) => (/^\w+$/.test(String(key)) ? `.${key}` : quoted(key))
const bracketed = (key: Key) => (/^[^'\]][^\]]*$/.test(String(key)) ? `[${key}]` : quoted(key))
const quoted = (key: Key) => `['${key}']`

/** How each spelling writes a step, and a step to a simple item of a list of `length` items. */
export const SPELLINGS = {
  'pets[0].name': { step: (key: Key) => (typeof key === 'number' ? bracketed(key) : dotted(key)) },
  'pets.0.name': { step: dotted },
  'pets[0][name]': { step: bracketed },
  "pets[0]['name']": {
    step: (key: Key) => (typeof key === 'number' ? bracketed(key) : quoted(key))
  },
  'tags[]': { step: bracketed, item: () => '[]' },
  // A lone value would be split at its commas.
  'repeated keys': { step: dotted, item: (length: number) => (length > 1 ? '' : '[0]') }
}

export interface Spelling {
  step(key: Key): string
  item?(length: number): string
}

const isLeaf = (json: unknown) =>
  typeof json !== 'object' || json === null || json instanceof MultipartFile

/** An object as a form sends it: null as empty text, and an empty list or map as a marker. */
export function toPairs(json: unknown, spelling: Spelling, path = ''): Pair[] {
  if (isLeaf(json)) return [[path, json instanceof MultipartFile ? json : String(json ?? '')]]
  const entries: [Key, unknown][] = Array.isArray(json)
    ? [...json.entries()]
    : Object.entries(json as object)
  if (entries.length === 0) return [[`_${path}`, 'on']]
  // A lone value is cut at its commas and trimmed, unless it has an index.
  const lone = entries.length === 1 ? entries[0]?.[1] : undefined
  const isCut = typeof lone === 'string' && /,|^[\s[]|\s$/.test(lone)
  const item =
    Array.isArray(json) && json.every(isLeaf) && !isCut ? spelling.item?.(json.length) : undefined
  return entries.flatMap(([key, child]) =>
    toPairs(child, spelling, path === '' ? String(key) : path + (item ?? spelling.step(key)))
  )
}

export const toQuery = (pairs: Pair[]) =>
  new URLSearchParams(
    pairs.map(([name, value]): [string, string] => [name, String(value)])
  ).toString()

export const asJson = (json: unknown): InjectOptions => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(json)
})
export const asForm = (pairs: Pair[]): InjectOptions => ({
  headers: { 'content-type': 'application/x-www-form-urlencoded' },
  body: toQuery(pairs)
})

export async function asMultipart(pairs: Pair[]): Promise<InjectOptions & { body: Buffer }> {
  const boundary = 'a-boundary-that-no-sample-holds'
  const parts = await Promise.all(
    pairs.map(async ([name, value]) => {
      const [filename, content] =
        typeof value === 'string'
          ? ['', Buffer.from(value)]
          : [`; filename="${value.filename}"`, await value.buffer()]
      return [
        Buffer.from(
          `--${boundary}\r\nContent-Disposition: form-data; name="${name}"${filename}\r\n\r\n`
        ),
        content,
        Buffer.from('\r\n')
      ]
    })
  )
  return {
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
    body: Buffer.concat([...parts.flat(), Buffer.from(`--${boundary}--\r\n`)])
  }
}
