import { Transform } from 'class-transformer'
import { IsOptional, MinLength } from 'class-validator'
import type { InjectOptions } from 'fastify'
import {
  BindingResult,
  CookieValue,
  Field,
  GetMapping,
  InvalidValueError,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RestController,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { z as z3 } from 'zod3'
import { form, post } from '../resolvers/probe.js'
import { loggedApp } from './logged-app.js'

const SECRET = 'hunter2x'

class Account {}
class Ticket {}

function quoteInError(text: unknown): never {
  throw new Error(`nothing is known of ${String(text)}`)
}

function quoteForClient(text: unknown): never {
  throw new InvalidValueError(`${String(text)} has expired`)
}

class Login {
  @Field({ required: false }) pinSecret?: number
  @Field({ required: false }) apiKey?: Account
  @Field({ required: false }) refresh_token?: Ticket
  @Field({ type: [Number], required: false }) tokens?: number[]
  @Field({ type: t.map(Number), required: false }) secrets?: Map<string, number>
  @Field({ name: 'pin', required: false }) pin?: number
  @Field({ required: false }) keyword?: number
  @IsOptional() @MinLength(20, { message: '$value is too short' }) password?: string
  @IsOptional() @Transform(({ value }) => value && quoteInError(value)) oldPassword?: string
}

class Proxy {
  @Field() authorization!: number
}

class Jar {
  @Field() sid!: number
}

const Enumerated = z3.object({ password: z3.enum(['a', 'b']) })
const Throwing = z.object({ password: z.string().refine(quoteInError) })

@RestController()
class Logins {
  @GetMapping('/header') header(@RequestHeader() authorization: number) {}
  @GetMapping('/converted') converted(@RequestHeader('x-api-key') account: Account) {}
  @GetMapping('/headers') headers(@RequestHeader() all: Proxy) {}
  @GetMapping('/cookie') cookie(@CookieValue() sid: number) {}
  @GetMapping('/cookie/converted') cookieConverted(@CookieValue('sid') account: Account) {}
  @GetMapping('/cookies') cookies(@CookieValue() all: Jar) {}
  @PostMapping('/param') param(@RequestParam('access_token', [Number]) tokens: number[]) {}
  @PostMapping('/json') json(@RequestBody() login: Login) {}
  @PostMapping('/list') list(@RequestBody([Login]) logins: Login[]) {}
  @PostMapping('/form') form(@ModelAttribute() login: Login) {}
  @PostMapping('/kept') kept(@ModelAttribute() login: Login, result: BindingResult) {
    return result.fieldErrors
  }
  @PostMapping('/enum') enumerated(@RequestBody(Enumerated) body: unknown) {}
  @PostMapping('/throwing') throwing(@RequestBody(Throwing) body: unknown) {}
}

const converters = [
  { to: Account, convert: quoteInError },
  { to: Ticket, convert: quoteForClient }
]
const cookie = `sid=${SECRET}`
const FIELDS = ['pinSecret', 'apiKey', 'refresh_token', 'password', 'oldPassword']

const REQUESTS: InjectOptions[] = [
  { url: '/header', headers: { authorization: `Bearer ${SECRET}` } },
  { url: '/headers', headers: { authorization: `Bearer ${SECRET}` } },
  { url: '/converted', headers: { 'x-api-key': SECRET } },
  ...['/cookie', '/cookie/converted', '/cookies'].map((url) => ({ url, headers: { cookie } })),
  form('/param', `access_token=1,${SECRET}`),
  ...FIELDS.flatMap((name) => [
    post('/json', { [name]: SECRET }),
    post('/list', [{ [name]: SECRET }]),
    form('/form', `${name}=${SECRET}`),
    form('/kept', `${name}=${SECRET}`)
  ]),
  post('/json', { tokens: [1, SECRET] }),
  post('/json', { secrets: { first: SECRET } }),
  post('/json', { pin: { password: SECRET } }),
  post('/json', [{ password: SECRET }]),
  form('/kept', `pin.password=${SECRET}`),
  post('/kept', { pin: { password: SECRET } }),
  post('/json', JSON.stringify(JSON.stringify({ password: SECRET }))),
  post('/json', `{"password":${SECRET}}`),
  post('/form', `{"password":${SECRET}}`),
  post('/enum', { password: SECRET }),
  post('/throwing', { password: SECRET })
]

for (const mode of [{}, { strict: true, problemDetails: true }]) {
  tap.test(`a credential is neither echoed nor logged: ${JSON.stringify(mode)}`, async (test) => {
    const send = await loggedApp(test, { controllers: [Logins], converters, ...mode })
    for (const request of REQUESTS) {
      const { status, body, log } = await send(request)
      const name = JSON.stringify([request.url, request.payload])
      test.ok([400, 500].includes(status) || request.url === '/kept', `${name} is refused`)
      test.notMatch(body, SECRET, `${name} is not echoed`)
      test.notMatch(log, SECRET, `${name} is not logged`)
    }
  })
}

tap.test('the field, the stack and other values are still told', async (test) => {
  const send = await loggedApp(test, { controllers: [Logins], converters })
  const { body, log } = await send(post('/json', { apiKey: SECRET, keyword: 'plain' }))
  test.match(body, 'apiKey')
  test.match(body, 'plain')
  test.match(log, 'quoteInError')
})
