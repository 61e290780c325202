import { Transform } from 'class-transformer'
import { Validate, ValidatorConstraint } from 'class-validator'
import type { InjectOptions } from 'fastify'
import {
  BindingResult,
  Field,
  GetMapping,
  InvalidValueError,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  ResponseStatusError,
  RestController,
  t,
  type MvcOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { form, post } from '../resolvers/probe.js'
import { loggedApp } from './logged-app.js'

const DETAIL = 'table pets is locked'

let makeError: () => unknown
let isLate = false

function failInApplication(): never {
  if (!isLate) throw makeError()
  return Promise.reject(makeError()) as never
}

const refused = () => Object.assign(new Error(DETAIL), { code: 'ECONNREFUSED' })

class Pet {}

@ValidatorConstraint()
class Failing {
  validate = failInApplication
}

class Visit {
  @Field({ required: false }) pet?: Pet
  @Field({ type: [Pet], required: false }) pets?: Pet[]
  @Field({ type: t.map(Pet), required: false }) byRoom?: Map<string, Pet>
  @Field({ required: false })
  @Transform(({ value }) => value && failInApplication())
  note?: string
}

class Ruled {
  @Validate(Failing) name!: string
}

const Refined = z.object({ name: z.string().refine(failInApplication) })

@RestController()
class Visits {
  @GetMapping('/query') query(@RequestParam() pet: Pet) {}
  @GetMapping('/list') list(@RequestParam('pet', [Pet]) pets: Pet[]) {}
  @GetMapping('/path/{pet}') path(@PathVariable() pet: Pet) {}
  @GetMapping('/header') header(@RequestHeader() pet: Pet) {}
  @PostMapping('/json') json(@RequestBody() visit: Visit) {}
  @PostMapping('/form') form(@ModelAttribute() visit: Visit) {}
  @PostMapping('/json/kept') jsonKept(@RequestBody() visit: Visit, result: BindingResult) {
    return result.fieldErrors
  }
  @PostMapping('/form/kept') formKept(@ModelAttribute() visit: Visit, result: BindingResult) {
    return result.fieldErrors
  }
  @PostMapping('/rule') rule(@RequestBody() body: Ruled) {}
  @PostMapping('/rule/kept') ruleKept(@ModelAttribute() body: Ruled, result: BindingResult) {}
  @PostMapping('/schema') schema(@RequestBody(Refined) body: unknown) {}
  @PostMapping('/schema/kept')
  schemaKept(@ModelAttribute({ type: Refined }) body: unknown, result: BindingResult) {}
  @GetMapping('/schema') one(@RequestParam('name', Refined.shape.name) name: string) {}
}

const options: MvcOptions = {
  controllers: [Visits],
  converters: [{ to: Pet, convert: failInApplication }]
}

const BODIES = [{ pet: 'x' }, { pets: ['x', 'y'] }, { byRoom: { a: 'x' } }, { note: 'x' }]
const FORMS = ['pet=x', 'pets=x&pets=y', 'byRoom[a]=x', 'note=x']
const objectsAt = (suffix: string) => [
  ...BODIES.map((body) => post(`/json${suffix}`, body)),
  ...FORMS.map((text) => form(`/form${suffix}`, text))
]
const PLAIN: InjectOptions[] = [
  { url: '/query?pet=x' },
  { url: '/list?pet=x,y' },
  { url: '/path/x' },
  { url: '/header', headers: { pet: 'x' } },
  ...objectsAt('')
]
const KEPT = objectsAt('/kept')

interface Expected {
  status: number
  isShown?: boolean
  isLogged?: boolean
}

function expectOf(name: string, strict: boolean, thrown: () => unknown, expected: Expected) {
  const kept = { ...expected, status: expected.status === 400 ? 200 : expected.status }
  tap.test(`${name}${strict ? ', under strict' : ''}`, async (test) => {
    const send = await loggedApp(test, { ...options, strict })
    makeError = thrown
    for (isLate of [false, true]) {
      for (const request of [...PLAIN, ...KEPT]) {
        const { status, body, log } = await send(request)
        const isLogged = log
          .split('\n')
          .some((line) => /"level":[45]0/.test(line) && line.includes('failInApplication'))
        test.has(
          { status, isShown: body.includes(DETAIL), isLogged },
          KEPT.includes(request) ? kept : expected,
          `${isLate ? 'rejected' : 'thrown'}: ${JSON.stringify([request.url, request.payload])}`
        )
      }
    }
  })
}

const FAULT = { status: 500, isShown: false, isLogged: true }

expectOf('a plain throw is a 400 that is logged', false, () => new Error(DETAIL), {
  status: 400,
  isLogged: true
})
expectOf('a plain throw is a 500', true, () => new Error(DETAIL), FAULT)
expectOf('a system error is a 500', false, refused, FAULT)
expectOf(
  'so is an error that one has caused',
  false,
  () => new Error(DETAIL, { cause: new AggregateError([refused()]) }),
  FAULT
)
for (const strict of [false, true]) {
  expectOf('an InvalidValueError is a 400', strict, () => new InvalidValueError(DETAIL), {
    status: 400,
    isShown: true,
    isLogged: false
  })
  expectOf('an error keeps its own status', strict, () => new ResponseStatusError(404), {
    status: 404
  })
}

tap.test('a rule or a schema that throws is a 500', async (test) => {
  const send = await loggedApp(test, options)
  makeError = () => new Error(DETAIL)
  const requests = [
    post('/rule', { name: 'x' }),
    form('/rule/kept', 'name=x'),
    post('/schema', { name: 'x' }),
    form('/schema/kept', 'name=x'),
    { url: '/schema?name=x' }
  ]
  for (isLate of [false, true]) {
    for (const request of requests) {
      const { status, body, log } = await send(request)
      test.equal(status, 500, `${request.url as string}`)
      // A rule's error is answered as a handler's would be.
      if ((request.url as string).startsWith('/schema')) test.notMatch(body, DETAIL)
      test.match(log, 'failInApplication')
    }
  }
})
