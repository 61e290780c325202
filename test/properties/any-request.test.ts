import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import fc from 'fast-check'
import type { InjectOptions } from 'fastify'
import {
  type Annotation,
  CookieValue,
  MatrixVariable,
  ModelAttribute,
  PathVariable,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  route,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp } from '../support/app.js'
import { byteDamage, jsonDamage, oddTexts, pairDamage } from './damage.js'
import { asForm, asJson, asMultipart, type Pair, SPELLINGS, toPairs, toQuery } from './encodings.js'
import {
  EFFORT,
  FILE,
  generateClasses,
  type Kind,
  list,
  map,
  nullable,
  object,
  SCALARS,
  SCHEMAS,
  SEED,
  set
} from './kinds.js'

interface Input {
  json: unknown
  pairs: Pair[]
}
interface Source {
  annotate(type: ValueType): Annotation
  pattern?: string
  send(input: Input): InjectOptions | Promise<InjectOptions>
}

const encode = (value: unknown) => encodeURIComponent(Buffer.from(String(value)).toString())
const joined = (pairs: Pair[], separator: string) =>
  pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join(separator)
const headerText = (value: unknown) => String(value).replace(/[^\x20-\x7e\x80-\xff]/g, '?')

function parameterSources(annotate: Source['annotate']): Record<string, Source> {
  return {
    query: { annotate, send: ({ pairs }) => ({ url: `?${toQuery(pairs)}` }) },
    form: { annotate, send: ({ pairs }) => asForm(pairs) },
    multipart: { annotate, send: ({ pairs }) => asMultipart(pairs) }
  }
}

/** The sources that give the value of a name, or with no name all their values. */
function namedSources(name: string | undefined): Record<string, Source> {
  return {
    ...parameterSources((type) => RequestParam({ name, type })),
    path: {
      annotate: (type) => PathVariable({ name, type }),
      pattern: '/{f0}',
      send: ({ pairs }) => ({ url: `/${pairs.map(([, value]) => encode(value)).join()}` })
    },
    matrix: {
      annotate: (type) => MatrixVariable({ name, type }),
      pattern: '/{id}',
      send: ({ pairs }) => ({ url: `/1;${joined(pairs, ';')}` })
    },
    cookie: {
      annotate: (type) => CookieValue({ name, type }),
      send: ({ pairs }) => ({ headers: { cookie: joined(pairs, '; ') } })
    },
    header: {
      annotate: (type) => RequestHeader({ name, type }),
      send: ({ pairs }) => ({
        headers:
          pairs.length > 0 ? { f0: pairs.map(([, value]) => headerText(value)).join(', ') } : {}
      })
    }
  }
}

const MESSAGE_SOURCES: Record<string, Source> = {
  body: { annotate: (type) => RequestBody({ type }), send: ({ json }) => asJson(json) },
  part: {
    annotate: (type) => RequestPart('f0', { type }),
    send: ({ json }) => asMultipart([['f0', JSON.stringify(json) ?? '']])
  }
}

const oddTypes = fc
  .constantFrom(
    'text/plain',
    'application/json',
    'application/a+json',
    'application/x-www-form-urlencoded',
    'multipart/form-data',
    'a/b',
    'json'
  )
  .chain((type) =>
    fc
      .constantFrom('', '; charset=utf-16', '; charset=latin1', '; charset=none', '; boundary="')
      .map((parameter) => type + parameter)
  )
const rarely = <T>(values: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 7, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: values })

const builtIns = () =>
  [Object, Array, Function, String, Map, Set]
    .flatMap((type) => [type, type.prototype])
    .map((target) => Object.getOwnPropertyDescriptors(target))
    .map((descriptors) => Reflect.ownKeys(descriptors))

/** With `isNamed`, a value is sent under the name `f0`; else its own keys are the names. */
async function holdsForAnyRequest(
  test: Test,
  kinds: Kind[],
  sources: Record<string, Source>,
  isNamed: boolean,
  numRuns: number
) {
  const before = builtIns()
  let received: unknown[] = []
  const app = await buildApp(
    test,
    {
      routes: kinds.flatMap(({ type }, index) =>
        Object.entries(sources).map(([name, { annotate, pattern = '' }]) =>
          route.post(`/${index}/${name}${pattern}`, [annotate(type)], (argument: unknown) => ({
            count: received.push(argument),
            argument
          }))
        )
      )
    },
    { server: { onProtoPoisoning: 'ignore', onConstructorPoisoning: 'ignore' } }
  )

  for (const [name, source] of Object.entries(sources)) {
    const answers = { accepted: 0, refused: 0 }
    const cases = fc.record({
      chosen: fc.oneof(
        ...kinds.map(({ samples }, index) => samples.map(({ json }) => ({ index, json })))
      ),
      spelling: fc.constantFrom(...Object.values(SPELLINGS), SPELLINGS['repeated keys']),
      damageJson: jsonDamage,
      damagePairs: pairDamage,
      damageBytes: rarely(byteDamage),
      contentType: rarely(oddTypes),
      accept: rarely(oddTexts)
    })
    await test.resolves(
      fc.assert(
        fc.asyncProperty(
          cases,
          async ({
            chosen: { index, json },
            spelling,
            damageJson,
            damagePairs,
            damageBytes,
            contentType,
            accept
          }) => {
            const {
              url = '',
              headers,
              body
            } = await source.send({
              json: damageJson(json),
              pairs: damagePairs(toPairs(json, spelling, isNamed ? 'f0' : ''))
            })
            const request = {
              url: `/${index}/${name}${url as string}`,
              headers: {
                ...headers,
                ...(contentType && { 'content-type': contentType }),
                ...(accept && { accept: headerText(accept) })
              },
              body: body && damageBytes ? damageBytes(Buffer.from(body as string)) : body
            }
            received = []
            const { statusCode, body: answer } = await app.inject({ method: 'POST', ...request })
            const story = () =>
              `${kinds[index].name} ${inspect({ ...request, body: String(request.body), statusCode, answer, received }, { depth: 8 })}`
            const isRefused = statusCode >= 400 && statusCode < 500 && received.length === 0
            if (
              !isRefused &&
              !(statusCode === 200 && received.length === 1 && kinds[index].holds(received[0]))
            ) {
              assert.fail(story())
            }
            answers[isRefused ? 'refused' : 'accepted']++
          }
        ),
        { seed: SEED, numRuns: numRuns * EFFORT, timeout: 60_000 }
      ),
      name
    )
    test.ok(
      answers.accepted > 0 && answers.refused > 0,
      `${name}: ${answers.accepted} accepted, ${answers.refused} refused`
    )
  }
  test.strictSame(builtIns(), before, 'no built-in prototype has changed')
}

const SIMPLE = SCALARS.flatMap((kind) => [kind, nullable(kind), list(kind), set(kind)])

tap.test('a named value is refused, or is of its type', (test) =>
  holdsForAnyRequest(test, SIMPLE, { ...namedSources('f0'), ...MESSAGE_SOURCES }, true, 150)
)

tap.test('a whole source is refused, or is of its type', (test) => {
  const kinds = SCALARS.flatMap((kind) => [
    object([kind]),
    object([list(kind), kind]),
    map(kind, false),
    map(list(kind), true)
  ])
  return holdsForAnyRequest(test, kinds, namedSources(undefined), false, 120)
})

tap.test('an object is refused, or is of its type at every depth', (test) => {
  const kinds = [...generateClasses(40 * EFFORT), ...SCHEMAS]
  return holdsForAnyRequest(
    test,
    kinds,
    { ...parameterSources((type) => ModelAttribute({ type })), ...MESSAGE_SOURCES },
    false,
    300
  )
})

tap.test('uploads are refused, or are of their type', async (test) => {
  const send: Source['send'] = ({ pairs }) => asMultipart(pairs)
  await holdsForAnyRequest(
    test,
    [FILE, list(FILE), set(FILE)],
    { named: { annotate: (type) => RequestPart('f0', { type }), send } },
    true,
    100
  )
  await holdsForAnyRequest(
    test,
    generateClasses(15, [FILE, SCALARS[0]]),
    { fields: { annotate: (type) => ModelAttribute({ type }), send } },
    false,
    150
  )
})
