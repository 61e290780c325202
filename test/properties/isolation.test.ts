import { setImmediate as nextTurn } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { registerDecorator } from 'class-validator'
import fc from 'fast-check'
import {
  type ArgumentResolver,
  BindError,
  BindingResult,
  Controller,
  createAnnotation,
  ExceptionHandler,
  Field,
  InitBinder,
  Model,
  ModelAndView,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestAttribute,
  RequestBody,
  RequestHeader,
  RequestParam,
  ResponseBody,
  t,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { SEED } from './kinds.js'

const REQUESTS = 3000
const delays = fc.sample(fc.nat(3), { seed: SEED, numRuns: 997 })
let pauses = 0

/** Lets other requests run for up to three turns of the event loop. */
async function later<T>(value: T): Promise<T> {
  for (let turns = delays[pauses++ % delays.length]; turns > 0; turns--) await nextTurn()
  return value
}

class Tag {
  constructor(readonly text: string) {}
}

const IsGood: PropertyDecorator = (target, property) =>
  registerDecorator({
    name: 'isGood',
    target: target.constructor,
    propertyName: String(property),
    options: { message: '$value is bad' },
    validator: { validate: (value: string) => later(!value.startsWith('bad')) }
  })

class Order {
  @Field([Tag]) tags: Tag[] = []
  @Field() @IsGood note!: string
  @Field(t.integer) count = 0
  @Field([String]) history: string[] = []
}

class Refusal extends Error {}

const Caller = createAnnotation('Caller')
const callerResolver: ArgumentResolver = {
  supportsParameter: (parameter) => parameter.hasAnnotation(Caller),
  resolveArgument: async (_, context) => {
    await later(null)
    return context.request.headers['x-id']
  }
}

@Controller()
class Orders {
  @InitBinder('checked')
  binder(binder: WebDataBinder, @Caller() caller: string) {
    binder.addValidator(async (_, errors) => errors.reject('seen', await later(caller)))
  }

  @ModelAttribute('visitor')
  visitor(@RequestHeader('x-id') id: string) {
    return later(id)
  }

  @PostMapping('/form/{tag}')
  async form(
    @PathVariable() tag: Tag,
    @ModelAttribute('checked') order: Order,
    result: BindingResult,
    @Caller() caller: string,
    model: Model
  ) {
    model.addAttribute(`key-${caller}`, await later(tag.text))
    return 'page'
  }

  @PostMapping('/json')
  @ResponseBody()
  json(
    @RequestBody() order: Order,
    @Caller() caller: string,
    @RequestParam({ type: [String], defaultValue: ['start'] }) trail: string[],
    @RequestAttribute('stamp') stamp: string
  ) {
    trail.push(caller)
    order.history.push(caller)
    return later({ order, trail, stamp })
  }

  @PostMapping('/forward')
  async forward(@Caller() caller: string) {
    return new ModelAndView('forward:/target', { passed: await later(caller) })
  }

  @PostMapping('/target')
  @ResponseBody()
  target(@RequestAttribute('passed') passed: string, @RequestParam() note: string) {
    return { passed, note }
  }

  @PostMapping('/throw')
  async fail(@Caller() caller: string) {
    throw new Refusal(await later(caller))
  }

  @ExceptionHandler(Refusal, BindError)
  @ResponseBody()
  refused(error: Error, @Caller() caller: string) {
    return {
      caller,
      errors:
        error instanceof BindError
          ? error.bindingResult.fieldErrors.map(({ rejectedValue }) => rejectedValue)
          : [error.message]
    }
  }
}

const FORM = 'application/x-www-form-urlencoded'

/** Each gives a request that has its id all through it, and the answer that the request would get alone. */
const EXCHANGES: ((id: string) => [url: string, type: string, body: string, answer: unknown])[] = [
  (id) => [
    `/form/${id}`,
    FORM,
    `tags=a${id}&tags=b${id}&note=bad${id}&count=x${id}`,
    {
      keys: ['checked', `key-${id}`, 'visitor'],
      visitor: id,
      own: id,
      tags: [`a${id}`, `b${id}`],
      rejected: [`x${id}`, `bad${id}`],
      seen: [id]
    }
  ],
  (id) => [
    '/json',
    'application/json',
    JSON.stringify({ tags: [id], note: id }),
    {
      order: { tags: [{ text: id }], note: id, count: 0, history: [id] },
      trail: ['start', id],
      stamp: id
    }
  ],
  (id) => [
    '/json',
    'application/json',
    JSON.stringify({ tags: [id], note: `bad${id}`, count: `x${id}` }),
    { caller: id, errors: [`x${id}`, `bad${id}`] }
  ],
  (id) => ['/forward', FORM, `note=${id}`, { passed: id, note: id }],
  (id) => ['/throw', FORM, '', { caller: id, errors: [id] }]
]

tap.test(
  "interleaved requests never see one another's arguments, model or errors",
  async (test) => {
    const open = new Set<unknown>()
    let mostOpen = 0
    const app = await buildApp(test, {
      controllers: [Orders],
      resolvers: [callerResolver],
      converters: [{ to: Tag, convert: (text: string) => later(new Tag(text)) }],
      interceptors: [
        {
          async preHandle({ request, attributes }) {
            mostOpen = Math.max(mostOpen, open.add(request.headers['x-id']).size)
            attributes.set('stamp', await later(request.headers['x-id']))
          },
          afterCompletion: ({ request }) => void open.delete(request.headers['x-id'])
        }
      ],
      viewResolvers: [
        {
          resolveViewName: () =>
            later({
              async render(model, context) {
                await later(null)
                const { fieldErrors, globalErrors } = (
                  model.errors as Record<string, BindingResult>
                ).checked
                return JSON.stringify({
                  keys: [...context.model.asMap().keys()].sort(),
                  visitor: model.visitor,
                  own: model[`key-${String(model.visitor)}`],
                  tags: (model.checked as Order).tags.map(({ text }) => text),
                  rejected: fieldErrors.map(({ rejectedValue }) => rejectedValue),
                  seen: globalErrors.map(({ message }) => message)
                })
              }
            })
        }
      ]
    })

    const wrong: unknown[] = []
    await Promise.all(
      Array.from({ length: REQUESTS }, async (_, index) => {
        const id = `id${index}`
        const [url, type, body, expected] = EXCHANGES[index % EXCHANGES.length](id)
        const answer = (
          await app.inject({
            method: 'POST',
            url,
            body,
            headers: { 'content-type': type, 'x-id': id }
          })
        ).json()
        if (!isDeepStrictEqual(answer, expected)) wrong.push({ answer, expected })
      })
    )
    test.strictSame(wrong.slice(0, 5), [])
    test.ok(mostOpen > REQUESTS / 2, `${mostOpen} requests were under way at once`)
  }
)
