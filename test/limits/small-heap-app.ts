// The app that the limit tests run in a child process. It ends when its parent does.
import { Transform, Type } from 'class-transformer'
import { ArrayUnique, IsEmail, IsOptional, Min } from 'class-validator'
import Fastify from 'fastify'
import mvc, {
  BindingResult,
  Controller,
  CookieValue,
  Field,
  GetMapping,
  InitBinder,
  MatrixVariable,
  ModelAttribute,
  MultipartFile,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  ResponseEntity,
  RestController,
  t,
  WebDataBinder
} from 'fastify-web-mvc'
import { z } from 'zod'

class Item {
  @Field() name!: string
  @Field(t.integer) @Min(1) count!: number
}

class Code {
  constructor(readonly text: string) {}
}

class Loose {
  @Field() note: string = ''
}

class Form {
  @Field({ required: false }) name?: string
  @Field({ type: t.lazy(() => Form), required: false }) next?: unknown
  @Field([t.lazy(() => Form)]) children: unknown[] = []
  @Field([String]) tags: string[] = []
  @Field([Number]) numbers: number[] = []
  @Field([BigInt]) bigs: bigint[] = []
  @Field([Date]) dates: Date[] = []
  @Field([Code]) codes: Code[] = []
  @Field([Item]) items: Item[] = []
  @Field([Loose]) loose: Loose[] = []
  @Field([[Number]]) grid: number[][] = []
  @Field([t.record(Number)]) records: Record<string, number>[] = []
  @Field(t.map([Item])) groups = new Map<string, Item[]>()
  @Field({ type: t.unknown, required: false }) any?: unknown
}

class Validated {
  @IsOptional() @IsEmail({}, { each: true }) emails?: string[]
  @IsOptional() @ArrayUnique() @Type(() => Number) ids?: number[]
  @IsOptional() @Transform(({ value }) => value) passed?: unknown
}

const schema = z.object({
  numbers: z.array(z.number()).default([]),
  words: z.array(z.string()).default([]),
  any: z.unknown().optional()
})
const size = (value: unknown[] | Map<string, unknown>) => ({
  size: Array.isArray(value) ? value.length : value.size
})

@RestController()
class Inputs {
  @InitBinder('guarded')
  guard(binder: WebDataBinder) {
    binder.setDisallowedFields('*.secret')
    binder.setIgnoreUnknownFields(false)
    binder.setRequiredFields('name')
  }

  @PostMapping('/form') form(form: Form) {
    return 'bound'
  }
  @PostMapping('/json') json(@RequestBody() form: Form) {
    return 'bound'
  }
  @PostMapping('/guarded/form') guardedForm(@ModelAttribute('guarded') form: Form) {
    return 'bound'
  }
  @PostMapping('/guarded/part') guardedPart(@RequestPart('guarded') form: Form) {
    return 'bound'
  }
  @PostMapping('/errors') errors(@RequestBody() form: Form, result: BindingResult) {
    return ResponseEntity.badRequest().body(result.fieldErrors)
  }
  @PostMapping('/validated') validated(@RequestBody() body: Validated) {
    return 'bound'
  }
  @PostMapping('/schema/form') schemaForm(@ModelAttribute(schema) form: unknown) {
    return 'bound'
  }
  @PostMapping('/schema/json') schemaJson(@RequestBody(schema) body: unknown) {
    return 'bound'
  }
  @PostMapping('/echo') echo(@RequestBody(t.unknown) body: unknown) {
    return { body }
  }
  @PostMapping('/all') all(@RequestParam() all: Map<string, string>) {
    return size(all)
  }
  @PostMapping('/numbers') numbers(@RequestParam([Number]) numbers: number[]) {
    return size(numbers)
  }
  @PostMapping('/locales') locales(@RequestParam([Intl.Locale]) locales: Intl.Locale[]) {
    return size(locales)
  }
  @PostMapping('/number') number(@RequestParam() value: number) {
    return 'bound'
  }
  @PostMapping('/bigint') bigint(@RequestParam() value: bigint) {
    return 'bound'
  }
  @PostMapping('/moment') moment(@RequestParam(t.dateTime('dd/MM/yyyy HH:mm')) value: Date) {
    return 'bound'
  }
  @PostMapping('/files') files(@RequestPart([MultipartFile]) files: MultipartFile[]) {
    return size(files)
  }
  @PostMapping('/parts') parts(@RequestPart([Form]) forms: Form[]) {
    return size(forms)
  }
  @GetMapping('/query') query(form: Form) {
    return 'bound'
  }
  @GetMapping('/header') header(@RequestHeader('x-list', [String]) list: string[]) {
    return size(list)
  }
  @GetMapping('/cookies') cookies(@CookieValue() all: Map<string, string>) {
    return size(all)
  }
  @GetMapping('/locale') locale(locale: Intl.Locale) {
    return locale.language
  }
  @GetMapping({ path: '/accept', produces: ['application/json', 'text/*'] }) accept() {
    return 'chosen'
  }
  @GetMapping('/etag') etag() {
    return ResponseEntity.ok('body').etag('tag')
  }
  @GetMapping('/matrix/{id}') matrix(@MatrixVariable(t.map([String])) all: Map<string, string[]>) {
    return size(all)
  }
  @GetMapping([
    '/dashes/{a}-{b}-{c}-{d}-{e}-{f}.txt',
    '/stars/*a*a*a*a*a*a*b',
    '/marks/*?a*?a*?a*?a*?b',
    '/mixed/{a}-{m:\\d+}-{b}-{n:\\d+}-{c}-{o:\\d+}-{d}.txt'
  ])
  patterns(@PathVariable() all: Map<string, string>) {
    return size(all)
  }
}

@Controller()
class Forwards {
  @GetMapping('/loop') loop() {
    return 'forward:/loop'
  }
}

function toCode(text: string): Code {
  if (text !== 'a') throw new Error('no such code')
  return new Code(text)
}

const app = Fastify({ routerOptions: { maxParamLength: 16_384 } })
await app.register(mvc, {
  controllers: [Inputs, Forwards],
  converters: [{ to: Code, convert: async (text: string) => toCode(text) }],
  interceptors: [{ include: '/**', exclude: '/*/*a*a*a*a*a*a*c', preHandle: () => true }],
  problemDetails: true
})
process.once('disconnect', () => process.exit())
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }))
