import {
  Args,
  Controller,
  ControllerAdvice,
  createAnnotation,
  ExceptionHandler,
  Field,
  GetMapping,
  InitBinder,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestMapping,
  RequestParam,
  ResponseStatus,
  RestController,
  RouteOptions,
  SessionAttributes,
  Value,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { decorated, listing, refuses } from './refuses.js'

class Repository {}

await tap.test('what is listed, and how it is instantiated', async (test) => {
  class Forgotten {
    @GetMapping('/') list() {
      return []
    }
  }
  await refuses(
    test,
    listing(Forgotten),
    'INVALID_CONTROLLER',
    'Forgotten is neither a controller nor advice. Put @RestController(), @Controller() or @ControllerAdvice() on it'
  )
  await refuses(
    test,
    { controllers: [undefined] },
    'INVALID_CONTROLLER',
    '`controllers` holds undefined. List classes or instances, and look for a circular import'
  )

  @RestController()
  class Owners {
    constructor(readonly owners: Repository) {}
    @GetMapping('/') list() {
      return []
    }
  }
  @RestController()
  class Heirs extends Owners {
    readonly title = 'heirs'
  }
  await refuses(
    test,
    listing(Owners),
    'INVALID_CONTROLLER',
    "Owners's constructor needs arguments (Repository). Pass an instance in `controllers`, or give the option `instantiate`"
  )
  await refuses(
    test,
    listing(Heirs),
    'INVALID_CONTROLLER',
    "Heirs's constructor needs arguments (Repository). Pass an instance in `controllers`, or give the option `instantiate`"
  )
  await refuses(
    test,
    { ...listing(Owners), instantiate: () => undefined },
    'INVALID_CONTROLLER',
    '`instantiate` gave undefined for Owners. Return its instance'
  )
  await refuses(
    test,
    { ...listing(Owners), instantiate: () => new Repository() },
    'INVALID_CONTROLLER',
    "Owners.list: the instance has no such method. Let `instantiate` give one of the class, and let no field take the method's name"
  )
})

await tap.test('a decorator that is not called, where types are not checked', async (test) => {
  const CurrentUser = createAnnotation('CurrentUser')
  class Pets {
    list(user: unknown) {
      return user
    }
  }
  const code = 'FST_MVC_INVALID_ANNOTATION'
  const applying =
    (decorator: object, ...args: unknown[]) =>
    () =>
      Reflect.apply(decorator as () => void, undefined, args)

  test.throws(applying(CurrentUser, Pets.prototype, 'list', 0), {
    code,
    message: 'Pets.list, parameter 1: @CurrentUser is not called. Write @CurrentUser()'
  })
  test.throws(applying(GetMapping, Pets.prototype, 'list', {}), {
    code,
    message: 'Pets.list: @GetMapping is not called. Write @GetMapping()'
  })
  test.throws(applying(Field, Pets, undefined, 1), {
    code,
    message: "Pets's constructor, parameter 2: @Field is not called. Write @Field()"
  })
  test.throws(applying(Field, undefined, { kind: 'field', name: 'age', addInitializer: String }), {
    code,
    message: 'age: @Field is not called. Write @Field()'
  })
  await refuses(
    test,
    listing(Reflect.decorate([RestController as never], Pets)),
    'INVALID_ANNOTATION',
    'a class in `controllers` or `scan`: @RestController is not called. Write @RestController()'
  )
})

await tap.test('decorators on a class', async (test) => {
  function having(...decorators: ClassDecorator[]) {
    class Pets {}
    return listing(Reflect.decorate(decorators, Pets))
  }
  await refuses(
    test,
    having(RestController(), InitBinder() as never),
    'INVALID_ANNOTATION',
    'Pets: @InitBinder does not apply to a class. Move it, or remove it'
  )
  await refuses(
    test,
    having(ControllerAdvice(), RouteOptions({})),
    'INVALID_ANNOTATION',
    'Pets: @RouteOptions does not apply to advice. Move it, or remove it'
  )
  await refuses(
    test,
    having(RestController(), Controller()),
    'INVALID_ANNOTATION',
    'Pets: it has both @RestController and @Controller. Keep one'
  )
  await refuses(
    test,
    having(RestController(), RequestMapping('/a'), RequestMapping('/b')),
    'INVALID_ANNOTATION',
    'Pets: @RequestMapping is there twice. Keep one'
  )
  await refuses(
    test,
    having(RestController('/a'), RequestMapping('/b')),
    'INVALID_ANNOTATION',
    'Pets has a path in both @Controller and @RequestMapping. Keep one'
  )
  await refuses(
    test,
    having(RestController({ path: '/a' } as never)),
    'INVALID_ANNOTATION',
    "Pets: @RestController takes a path. Write @RestController('/owners'), and put conditions in @RequestMapping"
  )
  await refuses(
    test,
    having(Controller(), SessionAttributes(Repository as never)),
    'INVALID_ANNOTATION',
    "Pets: @SessionAttributes takes names. Write them like @SessionAttributes('owner', 'pet')"
  )
  await refuses(
    test,
    having(ControllerAdvice({ controllers: [undefined as never] })),
    'INVALID_ANNOTATION',
    'Pets: @ControllerAdvice takes a list of classes. Write @ControllerAdvice({ controllers: [TheController] }), and look for a circular import'
  )
  await refuses(
    test,
    having(ControllerAdvice(Repository as never)),
    'INVALID_ANNOTATION',
    'Pets: @ControllerAdvice takes a list of classes. Write @ControllerAdvice({ controllers: [TheController] }), and look for a circular import'
  )
  await refuses(
    test,
    having(ControllerAdvice({ basePackages: [] } as object)),
    'INVALID_ANNOTATION',
    'Pets: @ControllerAdvice has no option "basePackages". Its options are: controllers'
  )
})

await tap.test('decorators on members', async (test) => {
  await refuses(
    test,
    decorated(ResponseStatus(200), ResponseStatus(201)),
    'INVALID_ANNOTATION',
    'Pets.list: @ResponseStatus is there twice. Keep one'
  )
  await refuses(
    test,
    decorated(ExceptionHandler(RangeError)),
    'INVALID_ANNOTATION',
    'Pets.list: @ExceptionHandler does not apply to a handler. Move it, or remove it'
  )
  await refuses(
    test,
    decorated(ModelAttribute('pets')),
    'INVALID_ANNOTATION',
    "Pets.list: its result is the response's body, so @ModelAttribute has nothing to name. Remove that, or the mapping"
  )

  @RestController()
  class Unmapped {
    list(@RequestParam() q: string) {
      return q
    }
  }
  await refuses(
    test,
    listing(Unmapped),
    'INVALID_ANNOTATION',
    'Unmapped.list: it has @RequestParam but no mapping. Add one, such as @GetMapping()'
  )

  @RestController()
  class Static {
    @GetMapping('/') static list() {
      return []
    }
  }
  await refuses(
    test,
    listing(Static),
    'INVALID_ANNOTATION',
    'Static: @RequestMapping on list, which is static or private. Make it a public method of the instance'
  )

  @RestController()
  class Arrow {
    @(GetMapping('/') as unknown as PropertyDecorator) list = () => []
  }
  await refuses(
    test,
    listing(Arrow),
    'INVALID_ANNOTATION',
    "Arrow.list: @RequestMapping does not apply to a field or an accessor. Put it on a method, or on a method's parameter"
  )

  @RestController()
  class Injected {
    constructor(@Value('size') readonly size = 1) {}
  }
  await refuses(
    test,
    listing(Injected),
    'INVALID_ANNOTATION',
    "Injected: @Value does not apply to a controller's constructor. Put it on a method's parameter, or pass the value with the option `instantiate`"
  )

  @RestController()
  class Mixed {
    @GetMapping('/') @Args(RequestParam('q', String)) list(@RequestParam() q: string) {
      return q
    }
  }
  await refuses(
    test,
    listing(Mixed),
    'INVALID_ANNOTATION',
    'Mixed.list has both @Args and parameter decorators. Keep one'
  )

  @ControllerAdvice()
  class Mapped {
    @GetMapping('/') list() {
      return []
    }
  }
  await refuses(
    test,
    listing(Mapped),
    'INVALID_ANNOTATION',
    'Mapped.list: advice has no mappings. Move the method to a controller'
  )

  class Base {
    @GetMapping('/') list() {
      return ''
    }
  }
  @RestController()
  class Longer extends Base {
    override list(q?: string) {
      return q ?? ''
    }
  }
  await refuses(
    test,
    listing(Longer),
    'INVALID_ANNOTATION',
    'Longer.list, parameter 1: the method that it overrides has no such parameter, so nothing resolves it. Decorate it, as with @RequestParam()'
  )
})

await tap.test('binder methods', async (test) => {
  @ControllerAdvice()
  class NoBinder {
    @InitBinder() prepare() {
      return undefined
    }
  }
  await refuses(
    test,
    listing(NoBinder),
    'INVALID_ANNOTATION',
    'NoBinder.prepare: an @InitBinder method takes a WebDataBinder. Write (binder: WebDataBinder), or @Args(WebDataBinder)'
  )

  @ControllerAdvice()
  class ByClass {
    @InitBinder(Repository as never) prepare(binder: WebDataBinder) {
      binder.setAllowedFields('name')
    }
  }
  await refuses(
    test,
    listing(ByClass),
    'INVALID_ANNOTATION',
    "ByClass.prepare: @InitBinder takes names. Write them like @InitBinder('owner', 'pet')"
  )

  class Erased {
    @Field() tags!: string[]
  }
  @RestController()
  class Varying {
    @InitBinder() prepare(binder: WebDataBinder, @RequestParam() strict: boolean) {
      binder.setIgnoreUnknownFields(!strict)
    }
    @PostMapping('/') add(form: Erased) {
      return form
    }
  }
  await refuses(
    test,
    listing(Varying),
    'UNKNOWN_TYPE',
    "Varying.add, parameter 1 (form): Erased.tags: the list's item type is not known at run time. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @Field([TheItem]) tags"
  )

  class NewUser {
    @Field() role!: string
  }
  @RestController()
  class Users {
    @InitBinder('user') prepare(binder: WebDataBinder) {
      binder.setDisallowedFields('role')
    }
    @PostMapping('/') add(@RequestBody() user: NewUser) {
      return user
    }
  }
  await refuses(
    test,
    listing(Users),
    'INVALID_ANNOTATION',
    'Users.prepare: nothing is bound under the name "user". For Users.add, parameter 1 (user), write @InitBinder(\'newUser\')'
  )
})

await tap.test('model methods', async (test) => {
  @RestController()
  class Guarded {
    @ModelAttribute('title') @RouteOptions({}) title() {
      return 'Pets'
    }
  }
  await refuses(
    test,
    listing(Guarded),
    'INVALID_ANNOTATION',
    'Guarded.title: @RouteOptions does not apply to a model method. Move it, or remove it'
  )

  @RestController()
  class Validated {
    @ModelAttribute({ name: 'title', validate: false }) title() {
      return 'Pets'
    }
  }
  await refuses(
    test,
    listing(Validated),
    'INVALID_ANNOTATION',
    'Validated.title: @ModelAttribute has no option "validate". Its options are: name, type, binding'
  )

  @RestController()
  class Nameless {
    @ModelAttribute({ binding: false }) async load() {
      return new Repository()
    }
  }
  await refuses(
    test,
    listing(Nameless),
    'UNKNOWN_NAME',
    "Nameless.load: the attribute that is not to be bound has no name. State it: @ModelAttribute({ name: 'theName', binding: false })"
  )

  @RestController()
  class Owners {
    @ModelAttribute('owner') load(@PathVariable() id: number) {
      return { id }
    }
    @GetMapping('/owners/{id}') show() {
      return 'one'
    }
    @GetMapping('/owners') list() {
      return 'all'
    }
  }
  await refuses(
    test,
    listing(Owners),
    'UNKNOWN_PATH_VARIABLE',
    'Owners.load, parameter 1 (id): no pattern of Owners.list has the path variable "id". Add {id} to its path, or say { required: false }'
  )
})
