import assert from 'node:assert/strict'
import fc from 'fast-check'
import type { InjectOptions } from 'fastify'
import { ModelAttribute, MultipartFile, RequestBody, RequestPart, route } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp } from '../support/app.js'
import { asForm, asJson, asMultipart, SPELLINGS, toPairs, toQuery } from './encodings.js'
import { EFFORT, FILE, generateClasses, type Kind, SCALARS, SEED } from './kinds.js'

/** Deep equality sees neither a locale's tag nor a file's content, so both become text. */
async function comparable(value: unknown): Promise<unknown> {
  if (value instanceof MultipartFile) return { file: value.filename, bytes: await value.buffer() }
  if (value instanceof Intl.Locale || value instanceof URL || value instanceof Date) {
    return { is: value.constructor, text: value instanceof Date ? value.getTime() : String(value) }
  }
  if (typeof value !== 'object' || value === null) return value
  const entries =
    value instanceof Map ? [...value] : Object.entries(value instanceof Set ? [...value] : value)
  return {
    is: Object.getPrototypeOf(value),
    entries: new Map(
      await Promise.all(
        entries.map(async ([key, entry]) => [key, await comparable(entry)] as const)
      )
    )
  }
}

async function binderOf(test: Test, kinds: Kind[]) {
  let bound: unknown
  const keep = async (argument: unknown) => {
    bound = await comparable(argument)
  }
  const app = await buildApp(test, {
    routes: kinds.flatMap(({ type }, index) => [
      route.post(`/${index}/form`, [ModelAttribute({ type })], keep),
      route.post(`/${index}/json`, [RequestBody({ type })], keep),
      route.post(`/${index}/part`, [RequestPart('object', { type })], keep)
    ])
  })
  return async (url: string, request: InjectOptions, expected: unknown) => {
    bound = undefined
    const response = await app.inject({ method: 'POST', url, ...request })
    const sent = `${url} ${String(request.body ?? '')}`
    assert.equal(response.statusCode, 200, `${sent}\n${response.body}`)
    assert.deepEqual(bound, await comparable(expected), sent)
  }
}

tap.test(
  'an object binds to the same instance from JSON, a query, a form in each spelling and multipart',
  async (test) => {
    const kinds = generateClasses(30 * EFFORT)
    const expectBound = await binderOf(test, kinds)
    for (const [index, kind] of kinds.entries()) {
      await test.resolves(
        fc.assert(
          fc.asyncProperty(
            kind.samples,
            fc.constantFrom(...Object.values(SPELLINGS)),
            async ({ value, json }, chosen) => {
              await expectBound(`/${index}/json`, asJson(json), value)
              await expectBound(
                `/${index}/part`,
                await asMultipart([['object', JSON.stringify(json)]]),
                value
              )
              for (const spelling of Object.values(SPELLINGS)) {
                await expectBound(`/${index}/form`, asForm(toPairs(json, spelling)), value)
              }
              await expectBound(`/${index}/form?${toQuery(toPairs(json, chosen))}`, {}, value)
              await expectBound(`/${index}/form`, await asMultipart(toPairs(json, chosen)), value)
              // Names that carry their indexes may come in any order.
              await expectBound(
                `/${index}/form`,
                asForm(toPairs(json, SPELLINGS['pets[0].name']).reverse()),
                value
              )
            }
          ),
          { seed: SEED, numRuns: 8 }
        ),
        kind.name
      )
    }
  }
)

tap.test('uploads bind at any place in an object, in each spelling', async (test) => {
  const kinds = generateClasses(15 * EFFORT, [FILE, SCALARS[0]])
  const expectBound = await binderOf(test, kinds)
  for (const [index, kind] of kinds.entries()) {
    await test.resolves(
      fc.assert(
        fc.asyncProperty(kind.samples, async ({ value, json }) => {
          for (const spelling of Object.values(SPELLINGS)) {
            await expectBound(`/${index}/form`, await asMultipart(toPairs(json, spelling)), value)
          }
        }),
        { seed: SEED, numRuns: 4 }
      ),
      kind.name
    )
  }
})
