// Only compiled, with legacy and with standard decorators. Each line that is expected to fail must fail.
import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import {
  Args,
  BindingResult,
  createAnnotation,
  Field,
  GetMapping,
  type HttpEntity,
  Model,
  ModelAttribute,
  MultipartFile,
  OfType,
  PathVariable,
  Principal,
  Req,
  RequestBody,
  RequestContext,
  RequestEntity,
  RequestParam,
  RequestPart,
  Res,
  RestController,
  route,
  t,
  type Annotation,
  type NamedValue,
  type ValueType
} from 'fastify-web-mvc'
import { Size } from './size.js'

type Same<One, Other> =
  (<T>() => T extends One ? 1 : 2) extends <T>() => T extends Other ? 1 : 2 ? true : false

/** Compiles only if the value has exactly this type, which `any` does not. */
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void

class Pet {
  @Field(String) name!: string
}
class Owner {
  @Field(Number) id!: number
}
const CurrentUser = createAnnotation('CurrentUser')

declare const schema: {
  '~standard': {
    version: 1
    vendor: 'any'
    validate(value: unknown): { value: { n: number } }
    types?: { input: string; output: { n: number } }
  }
}
declare const stream: typeof Readable

route.get(
  '/',
  [
    RequestParam('a', String),
    RequestParam('b', Number),
    RequestParam('c', Boolean),
    RequestParam('d', BigInt),
    RequestParam('e', Date),
    RequestBody(Buffer)
  ],
  (...args) => exactly<[string, number, boolean, bigint, Date, Buffer]>()(args)
)
route.get(
  '/',
  [
    PathVariable('a', t.integer),
    PathVariable('b', t.int64),
    PathVariable('c', t.enum(Size)),
    PathVariable('d', t.enum(['x', 1])),
    RequestBody(t.unknown)
  ],
  (...args) => exactly<[number, bigint, (typeof Size)[keyof typeof Size], 'x' | 1, unknown]>()(args)
)
route.get(
  '/',
  [
    RequestParam('a', [[Number]]),
    RequestParam('b', t.set(t.uuid)),
    RequestParam(t.map([String])),
    RequestBody(t.record(t.nullable(t.lazy(() => Pet))))
  ],
  (...args) =>
    exactly<[number[][], Set<string>, Map<string, string[]>, Record<string, Pet | null>]>()(args)
)
route.get(
  '/',
  [
    RequestParam('a', { type: Number, required: false }),
    RequestParam({ name: 'b', type: Number, required: false, defaultValue: 1 }),
    RequestBody({ type: Pet, required: false })
  ],
  (...args) => exactly<[number | undefined, number, Pet | undefined]>()(args)
)
route.post(
  '/',
  [
    Pet,
    BindingResult,
    ModelAttribute(Owner),
    OfType(Pet),
    RequestEntity(Pet),
    RequestPart('f', [MultipartFile]),
    RequestBody(schema),
    schema
  ],
  (...args) =>
    exactly<
      [
        Pet,
        BindingResult,
        Owner,
        Pet,
        HttpEntity<Pet>,
        MultipartFile[],
        { n: number },
        { n: number }
      ]
    >()(args)
)
route.put(
  '/',
  [Req(), Res(), RequestContext, Model, Headers, AbortSignal, Intl.Locale, stream],
  (...args) =>
    exactly<
      [
        FastifyRequest,
        FastifyReply,
        RequestContext,
        Model,
        Headers,
        AbortSignal,
        Intl.Locale,
        Readable
      ]
    >()(args)
)

// What the server supplies takes the type that the handler gives it, as does a list that is not written out.
declare const entries: (Annotation | ValueType)[]
declare const options: NamedValue
route.get(
  '/',
  [Principal(), CurrentUser(), RequestParam('a', options)],
  (principal: Owner, user: Owner, a: number) => [principal, user, a]
)
route.get('/', entries, (pet: Pet, count: number) => [pet, count])
route.get('/', [Pet, Owner], () => 'a handler may ignore its arguments')

// @ts-expect-error -- the wrong type
route.get('/', [PathVariable('id', t.integer)], (id: string) => id)
// @ts-expect-error -- the wrong order
route.get('/', [Pet, Owner], (owner: Owner, pet: Pet) => [owner, pet])
// @ts-expect-error -- too few entries
route.get('/', [Pet], (pet: Pet, owner: Owner) => [pet, owner])
// @ts-expect-error -- no entries
route.get('/', [], (pet: Pet) => pet)
// @ts-expect-error -- the value may be absent
route.get('/', [RequestParam('n', { type: Number, required: false })], (n: number) => n)
// @ts-expect-error -- the value may be null
route.get('/', [RequestParam('n', t.nullable(Number))], (n: number) => n)
// @ts-expect-error -- a list for one value
route.get('/', [RequestParam('n', [Number])], (n: number) => n)
// @ts-expect-error -- neither an annotation nor a type
route.get('/', ['id'], () => 1)
// @ts-expect-error -- an annotation that is not called
route.get('/', [Req], () => 1)

@RestController()
export class ListController {
  @GetMapping()
  @Args(
    PathVariable('id', t.integer),
    Pet,
    RequestParam('page', { type: Number, required: false }),
    CurrentUser()
  )
  fits(id: number, pet: Pet, page = 1, user?: Owner) {}

  @Args(Pet, Owner) ignoresOne(pet: Pet) {}
  @Args(...entries) unwritten(pet: Pet, count: number) {}

  // @ts-expect-error -- the wrong type
  @Args(PathVariable('id', t.integer)) wrongType(id: string) {}
  // @ts-expect-error -- the wrong order
  @Args(Pet, Owner) wrongOrder(owner: Owner, pet: Pet) {}
  // @ts-expect-error -- too few entries
  @Args(Pet) tooFew(pet: Pet, owner: Owner) {}
  // @ts-expect-error -- the value may be absent
  @Args(RequestParam('n', { type: Number, required: false })) absent(n: number) {}
  // @ts-expect-error -- a wider enum than the parameter takes
  @Args(RequestParam('size', t.enum(Size))) narrower(size: Size.Small) {}
}
