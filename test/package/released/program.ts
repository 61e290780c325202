// A program written against 0.1.0, which uses each of its exports. It must compile and give the
// same answers with every later version, so nothing here may change to suit the package.
import cookie from '@fastify/cookie'
import session from '@fastify/session'
import { Exclude } from 'class-transformer'
import { Min } from 'class-validator'
import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import mvc, {
  Args,
  BindError,
  BindingResult,
  Controller,
  ControllerAdvice,
  ConversionService,
  CookieValue,
  createAnnotation,
  DeleteMapping,
  ExceptionHandler,
  fastifyWebMvc,
  Field,
  GetMapping,
  HttpEntity,
  InitBinder,
  MatrixVariable,
  MissingValueError,
  Model,
  ModelAndView,
  ModelAttribute,
  MultipartFile,
  OfType,
  PatchMapping,
  PathVariable,
  PostMapping,
  Principal,
  PutMapping,
  RedirectAttributes,
  Req,
  RequestAttribute,
  RequestBody,
  RequestContext,
  RequestEntity,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RequestPart,
  Res,
  ResponseBody,
  ResponseEntity,
  ResponseStatus,
  ResponseStatusError,
  RestController,
  RestControllerAdvice,
  Returns,
  route,
  RouteOptions,
  ServerSentEvent,
  SessionAttribute,
  SessionAttributes,
  SessionStatus,
  t,
  TypeMismatchError,
  Value,
  WebDataBinder,
  type Annotation,
  type AnnotationKind,
  type ArgumentResolver,
  type Converter,
  type FieldError,
  type FunctionalRoute,
  type HandlerInterceptor,
  type HandlerMethod,
  type Limits,
  type Mapping,
  type MessageConverter,
  type MethodParameter,
  type MvcOptions,
  type NamedValue,
  type ReturnValueHandler,
  type TypeDescriptor,
  type ValueType,
  type View,
  type ViewResolver
} from 'fastify-web-mvc'

class Shelf {
  constructor(readonly label: string) {}
}

class Book {
  @Field() title!: string
  @Field({ type: t.integer, name: 'page_count' }) @Min(1) pages = 1
  @Field([String]) tags: string[] = []
  @Exclude() secret = 'hidden'
}

class EveryType {
  @Field(t.int32) small!: number
  @Field(t.int64) large!: bigint
  @Field(t.uuid) id!: string
  @Field(t.unknown) anything: unknown
  @Field(t.enum(['a', 'b'])) letter!: 'a' | 'b'
  @Field(t.date('dd.MM.yyyy')) day!: Date
  @Field(t.dateTime()) moment!: Date
  @Field(t.list(Number, { split: false })) list!: number[]
  @Field(t.set(String)) set!: Set<string>
  @Field(t.map(Number)) map!: Map<string, number>
  @Field(t.record(Boolean)) record!: Record<string, boolean>
  @Field(t.nullable(String)) nothing!: string | null
  @Field(t.lazy(() => Book)) book!: Book
}

class Draft {
  @Field() title = ''
  @Field() owner = 'server'
}

class Shout {
  constructor(readonly text: string) {}
}

@ResponseStatus(410)
class Withdrawn extends Error {}

const Role: AnnotationKind<string> = createAnnotation<string>('Role')
const Doubled = createAnnotation<string>('Doubled')

const wholeNumber: TypeDescriptor<number> = t.integer
const listOfText: ValueType = [String]
const limit: NamedValue = { name: 'max', type: wholeNumber, required: false, defaultValue: '5' }
const optionalPage: Annotation<number | undefined> = RequestParam('page', {
  type: t.integer,
  required: false
})
const report: Mapping = {
  path: ['/report'],
  method: 'POST',
  params: '!draft',
  headers: 'x-kind=report',
  consumes: 'text/csv',
  produces: 'text/csv'
}

@RestController('/books')
class Books {
  @GetMapping('/{id}')
  @Returns(Book, { status: 200, description: 'The book' })
  show(@PathVariable() id: number) {
    if (id === 0) throw new ResponseStatusError(404, 'No such book', { cause: id })
    if (id === 1) throw new Withdrawn('withdrawn')
    const book = Object.assign(new Book(), { title: 'Emma' })
    return ResponseEntity.ok(book).etag('v1').lastModified(new Date(0)).header('x-id', String(id))
  }

  @PostMapping()
  add(@RequestBody() book: Book) {
    return ResponseEntity.created('/books/2').contentType('application/json').body(book.pages)
  }

  @PutMapping('/{id}')
  replace(@RequestEntity(Book) entity: HttpEntity<Book>) {
    return { type: entity.headers.get('content-type'), title: entity.body?.title }
  }

  @PatchMapping('/{id}')
  edit(@RequestBody({ type: Book, validate: false }) book: Book) {
    return { pages: book.pages }
  }

  @DeleteMapping('/{id}')
  @Role('admin')
  @ResponseStatus(204)
  remove() {}

  @RequestMapping(report)
  report(@RequestBody(listOfText) cells: string[]) {
    return cells.reverse()
  }
}

@RestController()
class Values {
  @GetMapping('/values/{shelf}')
  @RouteOptions({ logLevel: 'warn' })
  values(
    @PathVariable() shelf: Shelf,
    @MatrixVariable({ pathVar: 'shelf' }) row: number,
    @RequestParam('q') text: string,
    @RequestParam(limit) max: number,
    @RequestHeader('x-tenant') tenant: string,
    @CookieValue() theme: string,
    @RequestAttribute() seen: boolean,
    @Value('${paging.size:20}') size: number,
    @Principal() user: unknown,
    @Doubled('q') doubled: number,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    context: RequestContext
  ) {
    const server = [request.method, reply.statusCode, context.handler.name, context.url.pathname]
    return { shelf, row, text, max, tenant, theme, seen, size, user, doubled, server }
  }

  @PostMapping('/types')
  types(@RequestBody() all: EveryType) {
    const { large, day, moment, set, map, book } = all
    return [
      String(large),
      day.getTime(),
      moment.getTime(),
      [...set],
      [...map],
      book instanceof Book
    ]
  }

  @GetMapping('/listed')
  @Args(optionalPage, OfType(Draft))
  listed(page: number | undefined, draft: Draft) {
    return { page, title: draft.title }
  }

  @PostMapping('/upload')
  async upload(@RequestPart() cover: MultipartFile) {
    const { fieldName, filename, contentType, size } = cover
    return [fieldName, filename, contentType, size, await cover.text()]
  }

  @GetMapping({ path: '/events', produces: 'text/event-stream' })
  async *events() {
    yield new ServerSentEvent({ data: 'one', event: 'count', id: '1', retry: 10 })
  }

  @GetMapping('/shout')
  shout(context: RequestContext) {
    return context.checkNotModified({ etag: 'same' }) ? undefined : new Shout('hello')
  }
}

@Controller('/drafts')
@SessionAttributes('draft')
class Drafts {
  @InitBinder('draft')
  restrict(binder: WebDataBinder) {
    binder.setAllowedFields('*')
    binder.setDisallowedFields('owner')
    binder.setRequiredFields('title')
    binder.setIgnoreUnknownFields(true)
    binder.addValidator((draft: Draft, errors: BindingResult) => {
      if (draft.title === 'taken') errors.rejectValue('title', 'duplicate', 'is taken')
    })
  }

  @GetMapping('/new')
  start(model: Model) {
    model.addAttribute('draft', new Draft())
    return 'form'
  }

  @PostMapping()
  save(@ModelAttribute('draft') draft: Draft, errors: BindingResult, redirect: RedirectAttributes) {
    if (errors.hasErrors()) {
      const error: FieldError | undefined = errors.getFieldError('title')
      const page = new ModelAndView('problem', { code: error?.code }, 422)
      return page.addObject('sent', errors.getFieldValue('title'))
    }
    redirect.addAttribute('title', draft.title).addFlashAttribute('notice', 'Saved')
    return 'redirect:/drafts/done'
  }

  @GetMapping('/done')
  @ResponseBody()
  done(@SessionAttribute() draft: Draft, model: Model, status: SessionStatus) {
    status.setComplete()
    return [
      draft,
      model.getAttribute('notice'),
      model.containsAttribute('site'),
      status.isComplete()
    ]
  }
}

@ControllerAdvice({ controllers: [Drafts] })
class Layout {
  @ModelAttribute('site')
  site() {
    return 'Library'
  }
}

@RestControllerAdvice()
class Mistakes {
  @ExceptionHandler(MissingValueError, TypeMismatchError)
  value(error: MissingValueError | TypeMismatchError) {
    return ResponseEntity.badRequest().body([error.code, error.source, error.parameterName])
  }

  @ExceptionHandler()
  object({ bindingResult, statusCode }: BindError) {
    const fields = bindingResult.fieldErrors.map(({ field, code }) => [field, code])
    return ResponseEntity.status(statusCode).body(fields)
  }
}

const shelves: Converter = { from: String, to: Shelf, convert: (label: string) => new Shelf(label) }

const doubling: ArgumentResolver<string> = {
  supportsParameter: (parameter: MethodParameter) => parameter.hasAnnotation(Doubled),
  prepare: (parameter) => parameter.annotation(Doubled)!,
  resolveArgument: (name, context) =>
    2 * (context.conversion.convert(context.parameter(name), Number) as number)
}

const isOpen = (handler: HandlerMethod) => handler.annotation(Role) === undefined

const guard: HandlerInterceptor = {
  include: '/**',
  exclude: ['/drafts/**'],
  preHandle(context) {
    context.attributes.set('seen', true)
    return isOpen(context.handler) || context.request.headers['x-role'] === 'admin'
  },
  postHandle() {},
  afterCompletion() {}
}

const csv: MessageConverter = {
  mediaTypes: ['text/csv'],
  read: (body) => String(body).split(','),
  write: (cells: string[]) => cells.join(',')
}

const shouts: ReturnValueHandler = {
  supportsReturnValue: (value) => value instanceof Shout,
  handleReturnValue: (shout: Shout, { reply }) => void reply.send(shout.text.toUpperCase())
}

const viewOf = (name: string): View => ({
  contentType: 'text/plain',
  render: ({ site, code, sent }) => [name, site, code, sent].filter(Boolean).join(' ')
})
const views: ViewResolver = { resolveViewName: viewOf }

const square: FunctionalRoute = route.get(
  '/square/{n}',
  [PathVariable('n', t.integer)],
  (n) => n * n
)

const limits: Partial<Limits> = {
  parameters: 100,
  depth: 8,
  listGaps: 8,
  files: 2,
  fileSize: 1000,
  forwards: 2
}

const options: MvcOptions = {
  prefix: '',
  controllers: [Books, Values, new Drafts(), Layout, Mistakes],
  instantiate: (type) => Reflect.construct(type, []),
  parameterNames: true,
  routes: [square],
  resolvers: (defaults) => [doubling, ...defaults],
  converters: [shelves],
  interceptors: [guard],
  returnValueHandlers: [shouts],
  messageConverters: [csv],
  viewResolvers: [views],
  properties: { paging: { size: 10 } },
  principal: (request) => request.headers['x-user'],
  problemDetails: false,
  limits
}

export const app = Fastify()
await app.register(cookie)
await app.register(session, { secret: 's'.repeat(32), cookie: { secure: false } })
await app.register(mvc, options)

const conversion = new ConversionService([shelves])
const download = ResponseEntity.accepted().attachment('a.txt').body('a')

/** What the API gives outside a request. */
export const results = {
  isDefaultExport: mvc === fastifyWebMvc,
  canConvert: conversion.canConvert(String, Shelf),
  converted: conversion.convert('7', t.integer),
  kind: wholeNumber.kind,
  mapping: square.mapping.path,
  fileSize: MultipartFile.from('abc', { filename: 'a.txt' }).size,
  entity: new HttpEntity(new Headers(), 'body').body,
  download: [download.statusCode, download.payload, download.headers.get('content-disposition')],
  statuses: [ResponseEntity.noContent().statusCode, ResponseEntity.notFound().statusCode],
  model: [...new ModelAndView('page', { a: 1 }).model.asMap()]
}
