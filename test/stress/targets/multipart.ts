import assert from 'node:assert/strict'
import fc from 'fast-check'
import { MultipartFile, RequestParam, route, t } from 'fastify-web-mvc'
import { CLOSING, field, file, join, post, trickle } from '../../request/uploads.js'
import { type Target, textOf, withApp } from '../target.js'

const DELIMITER = '\r\n--BOUNDARY'

const NEAR_MISSES = [
  '\r',
  '\n',
  '\r\n',
  '\r\n\r\n',
  '-',
  '--',
  '--BOUNDARY',
  '\r\n--BOUNDAR',
  'é',
  'a'
]
const contents = textOf(NEAR_MISSES, 8).filter((text) => !`\r\n${text}`.includes(DELIMITER))

const bodies = fc.record({
  preamble: fc.option(contents),
  parts: fc.array(fc.record({ isFile: fc.boolean(), content: contents }), { maxLength: 4 }),
  epilogue: textOf([...NEAR_MISSES, DELIMITER], 4),
  sizes: fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1, maxLength: 5 }),
  /** Where the body is cut short, as a share of it. */
  cut: fc.option(fc.double({ min: 0, max: 1, noNaN: true }), { freq: 2 })
})

function chunksOf(body: Buffer, sizes: number[]): Buffer[] {
  const chunks: Buffer[] = []
  for (let start = 0; start < body.length; start += chunks.at(-1)!.length) {
    chunks.push(body.subarray(start, start + sizes[chunks.length % sizes.length]))
  }
  return chunks
}

const routes = [
  route.post(
    '/',
    [RequestParam(t.record(String)), RequestParam(t.record(MultipartFile))],
    async (fields, files) => {
      const all = { ...fields }
      for (const [name, upload] of Object.entries(files)) all[name] = await upload.text()
      return all
    }
  )
]

/** Each part arrives whole however the body is chunked, and a body that is cut short is refused. */
export const multipartBodies: Target = (parameters) =>
  withApp({ routes }, (app) =>
    fc.assert(
      fc.asyncProperty(bodies, async ({ preamble, parts, epilogue, sizes, cut }) => {
        const written = parts.map(({ isFile, content }, index) =>
          (isFile ? file : field)(`p${index}`, content)
        )
        const needed = join(preamble === null ? '' : `${preamble}\r\n`, ...written, CLOSING.trim())
        const body =
          cut === null
            ? join(needed, epilogue)
            : needed.subarray(0, 1 + Math.floor(cut * (needed.length - 2)))
        const response = await post(app, '/', trickle(chunksOf(body, sizes)))
        if (cut !== null) return assert.equal(response.statusCode, 400)
        const expected = parts.map(({ content }, index) => [`p${index}`, content])
        assert.deepEqual(response.json(), Object.fromEntries(expected))
      }),
      parameters
    )
  )
