import formbody from '@fastify/formbody'
import type { FastifyRequest, FastifySchema, InjectOptions } from 'fastify'
import {
  Field,
  GetMapping,
  PostMapping,
  RequestBody,
  RequestMapping,
  RequestParam,
  RestController,
  RouteOptions
} from 'fastify-web-mvc'
import qs from 'qs'
import tap, { type Test } from 'tap'
import { z } from 'zod'
import { field, multipart, MULTIPART } from '../request/uploads.js'
import { buildApp, type Host } from '../support/app.js'
import { FORM, JSON_TYPE } from './guest.js'

type Values = Record<string, unknown>
type Source = 'query' | 'body'
type Phase = 'preValidation' | 'preHandler'

class Owner {
  @Field({ required: false }) id?: number
}

class Search {
  @Field({ required: false }) tenant?: string
  @Field({ required: false }) zip?: string
  @Field({ required: false }) page?: number
  @Field({ required: false }) since?: Date
  @Field({ type: [Number], required: false }) ids?: number[]
  @Field({ required: false }) owner?: Owner
}

/** It coerces `zip`, and fills in `page`. Neither may reach an argument. */
const COERCING = {
  type: 'object',
  properties: { zip: { type: 'integer' }, page: { type: 'integer', default: 9 } }
}

/** Gives a way to send a request whose hook makes an edit. */
async function start(test: Test, phase: Phase, host: Host = {}, schema?: FastifySchema) {
  @RestController()
  @RouteOptions({ schema })
  class Searches {
    @RequestMapping({ path: '/', method: schema?.body ? 'POST' : ['GET', 'POST'] })
    search(search: Search) {
      return search
    }
  }
  let edit = (_request: FastifyRequest): unknown => undefined
  const app = await buildApp(
    test,
    { controllers: [Searches] },
    { ...host, after: (own) => own.addHook(phase, async (request) => void edit(request)) }
  )
  return async (request: InjectOptions, wanted: typeof edit) => {
    edit = wanted
    return (await app.inject(request)).json()
  }
}

const form = (payload: string, url = '/'): InjectOptions => ({
  method: 'POST',
  url,
  payload,
  headers: { 'content-type': FORM }
})

const set = (source: Source, values: Values) => (request: FastifyRequest) =>
  Object.assign(request[source] as Values, values)

const replace = (source: Source, values: Values) => (request: FastifyRequest) =>
  (request[source] = { ...(request[source] as Values), ...values })

const remove = (source: Source, key: string) => (request: FastifyRequest) =>
  Reflect.deleteProperty(request[source] as Values, key)

const editsTo = (source: Source): [string, (request: FastifyRequest) => unknown, Values][] => [
  ['', set(source, { tenant: 'hook' }), { tenant: 'hook' }],
  ['zip=007', () => undefined, { zip: '007' }],
  ['zip=007', set(source, { tenant: 'hook' }), { tenant: 'hook', zip: '007' }],
  ['zip=007&tenant=client', set(source, { tenant: 'hook' }), { tenant: 'hook', zip: '007' }],
  ['zip=007&tenant=client', replace(source, { tenant: 'hook' }), { tenant: 'hook', zip: '007' }],
  ['zip=007&tenant=client', remove(source, 'tenant'), { zip: '007' }],
  ['tenant=client', (request) => (request[source] = { zip: '1' }), { zip: '1' }],
  ['tenant=client', set(source, { tenant: null }), {}],
  ['[tenant]=client', set(source, { tenant: undefined }), {}],
  ['[tenant]=client', set(source, { tenant: 'hook' }), { tenant: 'hook' }],
  ['page=1&zip=007', set(source, { page: 2, tenant: 7 }), { page: 2, tenant: '7', zip: '007' }],
  ['', set(source, { since: new Date(0) }), { since: '1970-01-01T00:00:00.000Z' }],
  ['ids[]=1&ids[5]=2', set(source, { ids: ['3'] }), { ids: [3] }],
  ['ids=1', set(source, { ids: new Set([3, 4]) }), { ids: [3, 4] }],
  ['owner.id=1', set(source, { owner: { id: 2 } }), { owner: { id: 2 } }],
  ['owner[id]=1', set(source, { 'owner.id': '2' }), { owner: { id: 2 } }]
]

const parseWithQs = (text: string) => qs.parse(text)

const withQs = (): Host => ({ server: { routerOptions: { querystringParser: parseWithQs } } })

const QUERY_HOSTS: Record<string, [Host, FastifySchema?]> = {
  'a plain app': [{}],
  'a schema that only describes': [{}, { headers: { type: 'object' } }],
  'a query schema': [{}, { querystring: COERCING }],
  qs: [withQs()],
  'qs and a query schema': [withQs(), { querystring: COERCING }],
  'a zod schema that replaces the query': [
    {
      before: (app) =>
        app.setValidatorCompiler<z.ZodType>(({ schema }) => (input) => ({
          value: schema.parse(input)
        }))
    },
    { querystring: z.looseObject({ zip: z.coerce.number().optional() }) }
  ]
}

const FORM_HOSTS: Record<string, [Host, FastifySchema?]> = {
  'a plain app': [{}],
  'a body schema': [{}, { body: COERCING }],
  'a schema for forms': [{}, { body: { content: { [FORM]: { schema: COERCING } } } }],
  formbody: [{ before: (app) => app.register(formbody) }],
  'formbody with qs and a body schema': [
    { before: (app) => app.register(formbody, { parser: parseWithQs }) },
    { body: COERCING }
  ]
}

for (const phase of ['preValidation', 'preHandler'] as const) {
  for (const [name, [host, schema]] of Object.entries(QUERY_HOSTS)) {
    tap.test(`an edit to the query in ${phase} is bound, with ${name}`, async (test) => {
      const send = await start(test, phase, host, schema)
      for (const [query, edit, expected] of editsTo('query')) {
        test.strictSame(await send({ url: `/?${query}` }, edit), expected, query)
      }
    })
  }

  for (const [name, [host, schema]] of Object.entries(FORM_HOSTS)) {
    tap.test(`an edit to a form in ${phase} is bound, with ${name}`, async (test) => {
      const send = await start(test, phase, host, schema)
      for (const [body, edit, expected] of editsTo('body')) {
        test.strictSame(await send(form(body), edit), expected, body)
      }
    })

    tap.test(`the other source cannot undo an edit in ${phase}, with ${name}`, async (test) => {
      const send = await start(test, phase, host, schema)
      for (const edit of [set('body', { tenant: 'own' }), replace('body', { tenant: 'own' })]) {
        for (const body of ['', 'tenant=other', 'tenant=own']) {
          for (const url of ['/?tenant=other', '/?[tenant]=other']) {
            test.strictSame(await send(form(body, url), edit), { tenant: 'own' }, `${url} ${body}`)
          }
        }
      }
      test.strictSame(await send(form('ids=1'), set('query', { ids: [2] })), { ids: [2] })
      test.strictSame(await send(form('tenant=a'), set('query', { tenant: undefined })), {})
      test.strictSame(await send(form('ids=1', '/?ids=2'), () => undefined), { ids: [2, 1] })
    })
  }
}

tap.test('another spelling does not beat a value that a hook has confirmed', async (test) => {
  const send = await start(test, 'preHandler')
  for (const name of ['[tenant]', "['tenant']", 'tenant[]', 'tenant[0]', 'tenant.0']) {
    const sent = `${name}=other&tenant=own`
    for (const answer of [
      await send({ url: `/?${sent}` }, set('query', { tenant: 'own' })),
      await send(form(sent), set('body', { tenant: 'own' }))
    ]) {
      test.strictSame(answer, { tenant: 'own' }, name)
    }
  }
})

tap.test('an edit deep inside what qs has parsed is bound', async (test) => {
  const send = await start(test, 'preHandler', withQs())
  const edit = ({ query }: FastifyRequest) => ((query as { owner: Owner }).owner.id = 2)
  test.strictSame(await send({ url: '/?owner[id]=1&zip=1' }, edit), { zip: '1', owner: { id: 2 } })
})

tap.test('an edit is told on a route with constraints, beside qs', async (test) => {
  @RestController()
  @RouteOptions({ constraints: { version: '1.2.0', host: /\.test$/ } })
  class Constrained {
    @GetMapping('/') all(@RequestParam('a[b]') nested: string, @RequestParam() tenant: string) {
      return [nested, tenant]
    }
  }
  const app = await buildApp(
    test,
    { controllers: [Constrained] },
    {
      ...withQs(),
      before: (host) =>
        host.addHook('onRequest', async (request) => void set('query', { tenant: 1 })(request))
    }
  )
  const headers = { host: 'shop.test', 'accept-version': '1.x' }
  test.strictSame((await app.inject({ url: '/?a[b]=x', headers })).json(), ['x', '1'])
})

tap.test('a body that a hook supplies joins a multipart form, or stands for none', async (test) => {
  const send = await start(test, 'preHandler')
  const payload = multipart(field('tenant', 'client'), field('zip', '1'))
  const edit = replace('body', { tenant: 'hook' })
  for (const url of ['/', '/?tenant=client']) {
    test.strictSame(await send({ method: 'POST', url, payload, headers: MULTIPART }, edit), {
      tenant: 'hook',
      zip: '1'
    })
    test.strictSame(await send({ method: 'POST', url }, edit), { tenant: 'hook' })
  }
})

tap.test('a cycle in what a hook sets is followed once', async (test) => {
  const send = await start(test, 'preValidation', {}, { querystring: COERCING })
  const owner: Values = { id: 3 }
  Object.assign(owner, { self: owner, again: owner })
  test.strictSame(await send({ url: '/' }, set('query', { owner })), { owner: { id: 3 } })
})

tap.test('an edit to a JSON or text body reaches @RequestBody', async (test) => {
  @RestController()
  class Bodies {
    @PostMapping('/object') object(@RequestBody({ required: false }) search?: Search) {
      return search ?? 'absent'
    }
    @PostMapping('/text') text(@RequestBody() body: string) {
      return body
    }
  }
  let replacement: unknown
  const app = await buildApp(
    test,
    { controllers: [Bodies] },
    {
      before: (host) =>
        host.addHook('preHandler', async (request) => void (request.body = replacement))
    }
  )
  const cases: [string, string | undefined, string | undefined, unknown, string][] = [
    ['/object', JSON_TYPE, '{"tenant":"client"}', { tenant: 'hook' }, '{"tenant":"hook"}'],
    ['/object', JSON_TYPE, '', { tenant: 'hook' }, '{"tenant":"hook"}'],
    ['/object', undefined, undefined, { tenant: 'hook' }, '{"tenant":"hook"}'],
    ['/object', JSON_TYPE, '', {}, 'absent'],
    ['/text', 'text/plain; charset=iso-8859-1', 'client', 'höök', 'höök'],
    ['/text', JSON_TYPE, '[ 1 ]', { other: 1 }, '[ 1 ]']
  ]
  for (const [url, type, payload, body, expected] of cases) {
    replacement = body
    const headers = type ? { 'content-type': type } : {}
    test.equal((await app.inject({ method: 'POST', url, payload, headers })).body, expected)
  }
})
