import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import Fastify, { type FastifyInstance, type InjectOptions } from 'fastify'
import {
  CookieValue,
  Field,
  GetMapping,
  MultipartFile,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController
} from 'fastify-web-mvc'
import type { Test } from 'tap'
import { field, file, multipart, MULTIPART, post } from '../request/uploads.js'
import { buildApp, type Host } from '../support/app.js'

export const JSON_TYPE = 'application/json'
export const FORM = 'application/x-www-form-urlencoded'
export const ORDERS = ['before', 'after'] as const

class Owner {
  @Field() name!: string
}

export class Pet {
  @Field() name!: string
  @Field([Number]) scores: number[] = []
  @Field({ required: false }) owner?: Owner
}

@RestController('/pets')
export class PetController {
  @GetMapping() search(pet: Pet) {
    return pet
  }
  @GetMapping('/{id:\\w}') one(
    @PathVariable() id: number,
    @CookieValue({ required: false }) theme?: string
  ) {
    return { id, theme }
  }
  @PostMapping('/json') json(@RequestBody() pet: Pet) {
    return pet
  }
  @PostMapping('/form') form(pet: Pet) {
    return pet
  }
  @PostMapping('/text') text(@RequestBody() body: string) {
    return body
  }
  @PostMapping('/number') number(@RequestBody() body: number) {
    return body
  }
  @PostMapping('/stream') stream(body: Readable) {
    return text(body)
  }
  @PostMapping('/photo') async photo(@RequestParam() name: string, photo: MultipartFile) {
    return [name, photo.filename, await photo.text()]
  }
}

/** Each kind of input gives what it gives in a bare app. */
export async function assertControllersWork(test: Test, app: FastifyInstance, prefix = '') {
  const send = (url: string, type: string | undefined, body: string | Buffer) =>
    post(app, `${prefix}/pets${url}`, body, type ? { 'content-type': type } : {})
  const pet = {
    name: 'é',
    scores: Array.from({ length: 30 }, (_, index) => index),
    owner: { name: 'Ann' }
  }
  const pairs = `owner[name]=Ann&${pet.scores.map((score) => `scores=${score}`).join('&')}`
  const responses = {
    query: await app.inject(`${prefix}/pets?name=%C3%A9&${pairs}`),
    path: await app.inject({ url: `${prefix}/pets/7`, headers: { cookie: 'theme=d%C3%A4rk' } }),
    json: await send('/json', JSON_TYPE, JSON.stringify(pet)),
    suffixed: await send('/json', 'application/pet+json', JSON.stringify(pet)),
    form: await send('/form', `${FORM}; charset=iso-8859-1`, `name=%E9&${pairs}`),
    rawJson: await send('/text', JSON_TYPE, '[ 1 ]'),
    rawForm: await send('/text', FORM, 'a=%41'),
    rawUntyped: await send('/text', undefined, 'untyped'),
    number: await send('/number', 'text/plain', '12'),
    stream: await send('/stream', 'text/csv', 'a,b'),
    upload: await send(
      '/photo',
      MULTIPART['content-type'],
      multipart(file('photo', 'wuff', 'é.jpg'), field('name', 'Rex'))
    )
  }
  const json = JSON.stringify(pet)
  test.strictSame(
    Object.fromEntries(Object.entries(responses).map(([name, { body }]) => [name, body])),
    {
      query: json,
      path: '{"id":7,"theme":"därk"}',
      json,
      suffixed: json,
      form: json,
      rawJson: '[ 1 ]',
      rawForm: 'a=%41',
      rawUntyped: 'untyped',
      number: '12',
      stream: 'a,b',
      upload: '["Rex","é.jpg","wuff"]'
    }
  )
}

function addHostRoutes(app: FastifyInstance) {
  app.route({
    method: ['GET', 'POST'],
    url: '/host',
    async handler(request, reply) {
      if (request.headers['x-fail']) throw new Error('the host failed')
      const isStreamed = request.isMultipart?.() && request.body === undefined
      const body = isStreamed ? String(await (await request.file())?.toBuffer()) : request.body
      const seen = {
        body,
        query: request.query,
        cookies: request.cookies,
        keys: [request, reply].map((object) => Reflect.ownKeys(object).map(String))
      }
      // An attached multipart field has a stream, and points back to its siblings.
      return JSON.stringify(seen, (key, value) =>
        key === 'fields' || key === 'file' ? undefined : value
      )
    }
  })
  app.get('/pets/host/{literal}', () => 'beside the controllers')
}

const withBody = (type: string, payload: string | Buffer, headers = {}): InjectOptions => ({
  method: 'POST',
  url: '/host',
  headers: { 'content-type': type, ...headers },
  payload
})

const HOST_REQUESTS: InjectOptions[] = [
  {
    url: '/host?a[b]=1&c=2&c=3',
    headers: { cookie: 'a=1', origin: 'http://shop.test', 'accept-encoding': 'gzip' }
  },
  { url: '/host', headers: { 'x-fail': '1' } },
  { method: 'HEAD', url: '/host' },
  { method: 'DELETE', url: '/host' },
  { method: 'OPTIONS', url: '/host' },
  {
    method: 'OPTIONS',
    url: '/host',
    headers: { origin: 'http://shop.test', 'access-control-request-method': 'POST' }
  },
  { method: 'POST', url: '/host', payload: 'untyped' },
  { url: '/nowhere' },
  { url: '/pets/host/{literal}' },
  { method: 'POST', url: '/pets/host/{literal}' },
  { ...withBody(FORM, 'a=1'), url: '/pets/nowhere' },
  withBody(JSON_TYPE, '{"a":1}'),
  withBody(JSON_TYPE, ''),
  withBody(JSON_TYPE, '{'),
  withBody(JSON_TYPE, gzipSync('[1]'), { 'content-encoding': 'gzip' }),
  withBody('application/ld+json', '{}'),
  withBody('text/plain; charset=iso-8859-1', Buffer.of(0xe9)),
  withBody(FORM, 'a[b]=%E9'),
  withBody('application/xml', '<a/>'),
  withBody(MULTIPART['content-type'], multipart(field('a', '1'), file('photo', 'x')))
]

async function hostAnswers(app: FastifyInstance) {
  const answers = []
  for (const request of HOST_REQUESTS) {
    const { statusCode, headers, body } = await app.inject(request)
    answers.push({ statusCode, headers: { ...headers, date: undefined }, body })
  }
  return answers
}

/** Builds the host with the plugin and without it, and compares what the host's routes see and answer. Gives the app with the plugin. */
export async function assertHostUnchanged(test: Test, host: Host) {
  // Early releases of Fastify 5 write into `routerOptions`, so two apps cannot share them.
  const routerOptions = host.server?.routerOptions && { ...host.server.routerOptions }
  const alone = Fastify({ ...host.server, routerOptions })
  test.teardown(() => alone.close())
  await host.before?.(alone)
  await host.after?.(alone)
  addHostRoutes(alone)

  const app = await buildApp(
    test,
    { controllers: [PetController] },
    {
      ...host,
      async after(shared) {
        await host.after?.(shared)
        addHostRoutes(shared)
      }
    }
  )
  test.strictSame(
    await hostAnswers(app),
    await hostAnswers(alone),
    "the host's routes behave as they do without the plugin"
  )
  return app
}
