import {
  ExceptionHandler,
  GetMapping,
  RequestMapping,
  RequestParam,
  ResponseStatus,
  RestController,
  RestControllerAdvice,
  route,
  RouteOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { decorated, listing, mapping, refuses } from './refuses.js'

await tap.test('path patterns', async (test) => {
  await refuses(
    test,
    mapping('/pets/{1st}'),
    'INVALID_PATTERN',
    'route.get(\'/pets/{1st}\'): the path "/pets/{1st}" has a variable with the name "1st". Start it with a letter, and put {*rest} only at the end'
  )
  await refuses(
    test,
    mapping('/pets/{id:[}'),
    'INVALID_PATTERN',
    'route.get(\'/pets/{id:[}\'): the path "/pets/{id:[}" has a bad regular expression for {id}: Invalid regular expression: /[/: Unterminated character class'
  )
  await refuses(
    test,
    mapping('/pets/{id:(a+)+}'),
    'INVALID_PATTERN',
    "route.get('/pets/{id:(a+)+}'): GET /pets/{id:(a+)+} has a regular expression that may backtrack without end. Avoid a repeat inside a repeat"
  )
  await refuses(
    test,
    mapping('/pets/:id(\\d+'),
    'INVALID_PATTERN',
    'route.get(\'/pets/:id(\\d+\'): the path "/pets/:id(\\d+" lacks a closing )'
  )
  await refuses(
    test,
    mapping('/pets/{id'),
    'INVALID_PATTERN',
    'route.get(\'/pets/{id\'): the path "/pets/{id" lacks a closing }'
  )
  await refuses(
    test,
    mapping('/pets/id}'),
    'INVALID_PATTERN',
    'route.get(\'/pets/id}\'): the path "/pets/id}" has a stray }. Remove it'
  )
  await refuses(
    test,
    mapping('/pets/:id?'),
    'INVALID_PATTERN',
    "route.get('/pets/:id?'): the path \"/pets/:id?\" has an optional variable. Write two patterns: ['/pets', '/pets/{id}']"
  )
  await refuses(
    test,
    mapping('/pets/:from-:to'),
    'INVALID_PATTERN',
    'route.get(\'/pets/:from-:to\'): the path "/pets/:from-:to" has two :variables in one segment. Write /pets/{from}-{to}'
  )
  await refuses(
    test,
    mapping('/pets/*'),
    'INVALID_PATTERN',
    'route.get(\'/pets/*\'): the path "/pets/*" ends in /*, which is one segment in Spring and all the rest in Fastify. Write /pets/{name} or /pets/**'
  )
  await refuses(
    test,
    mapping('/pets/**/visits'),
    'INVALID_PATTERN',
    'route.get(\'/pets/**/visits\'): the path "/pets/**/visits" has two wildcards or variables with nothing between them. Put ** only at the end, as /**'
  )
  await refuses(
    test,
    mapping('/{id}/pets/{id}'),
    'INVALID_PATTERN',
    'route.get(\'/{id}/pets/{id}\'): the path "/{id}/pets/{id}" has the variable {id} twice. Rename one'
  )
  await refuses(
    test,
    mapping('/${base'),
    'INVALID_PATTERN',
    'route.get(\'/${base\'): the placeholder in "/${base" lacks its closing }. Write ${key} or ${key:fallback}'
  )
  await refuses(
    test,
    { ...mapping('/${base}'), properties: { base: {} } },
    'INVALID_DEFAULT',
    'route.get(\'/${base}\'): a placeholder in "/${base}" names an object or a list, where text is needed. Name one of its entries'
  )
})

await tap.test('conditions', async (test) => {
  await refuses(
    test,
    mapping({ path: '/x', params: '=a' }),
    'INVALID_PATTERN',
    'route.get(\'/x\'): the condition "=a" is malformed. Write name, !name, name=value or name!=value'
  )
  await refuses(
    test,
    mapping({ path: '/x', produces: 'json' }),
    'INVALID_PATTERN',
    'route.get(\'/x\'): "json" in `produces` is not a media type. Write it like application/json or text/*'
  )
  await refuses(
    test,
    mapping({ path: '/x', consume: 'text/csv' } as object),
    'INVALID_ANNOTATION',
    'route.get(\'/x\'): a mapping has no option "consume". Its options are: path, method, params, headers, consumes, produces'
  )
  await refuses(
    test,
    decorated(RequestMapping({ path: '/x', method: 'FETCH' })),
    'INVALID_PATTERN',
    'Pets.list: Fastify does not know the method FETCH. Use one of GET, HEAD, TRACE, DELETE, OPTIONS, PATCH, PUT, POST, QUERY, or call app.addHttpMethod'
  )
  await refuses(
    test,
    { routes: [route.get('/pets/{id}', [], () => 1), route.get('/pets/{name}', [], () => 2)] },
    'AMBIGUOUS_MAPPING',
    "route.get('/pets/{id}') and route.get('/pets/{name}') both map GET /pets/{id} with the same conditions. Change a path, or tell them apart with params, headers, consumes or produces"
  )
  test.throws(() => GetMapping({ path: '/x', method: 'POST' }), {
    code: 'FST_MVC_INVALID_ANNOTATION',
    message:
      "@GetMapping('/x') maps GET alone. For another method, write @RequestMapping({ method })"
  })
})

await tap.test('route options and statuses', async (test) => {
  @RestController('/pets')
  class Shared {
    @GetMapping() open() {
      return []
    }
    @GetMapping({ params: 'all' }) @RouteOptions({ onRequest: async () => undefined }) guarded() {
      return []
    }
  }
  await refuses(
    test,
    listing(Shared),
    'AMBIGUOUS_MAPPING',
    'Shared.guarded and Shared.open both map GET /pets, so they share one Fastify route, but their @RouteOptions differ. Give both the same options, or different paths'
  )
  await refuses(
    test,
    decorated(RouteOptions({ onRequest: undefined })),
    'INVALID_ANNOTATION',
    'Pets.list: the onRequest hook in @RouteOptions is not a function. If a plugin provides it, register that plugin first'
  )
  await refuses(
    test,
    decorated(RouteOptions({ url: '/y' } as object)),
    'INVALID_ANNOTATION',
    'Pets.list: @RouteOptions cannot set `url`. Use the mapping for it'
  )
  await refuses(
    test,
    decorated(RouteOptions((async () => ({})) as object)),
    'INVALID_ANNOTATION',
    'Pets.list: @RouteOptions needs an object, or a function that returns one at once'
  )
  await refuses(
    test,
    decorated(ResponseStatus(2001)),
    'INVALID_ANNOTATION',
    'Pets.list: @ResponseStatus(2001) is no HTTP status. Use one from 100 to 599'
  )
})

await tap.test('exception handlers', async (test) => {
  @RestControllerAdvice()
  class Untyped {
    @ExceptionHandler() handle(error: unknown) {
      return error
    }
  }
  await refuses(
    test,
    listing(Untyped),
    'UNKNOWN_TYPE',
    'Untyped.handle: the class of error that it handles is not known at run time.\nState it: @ExceptionHandler(TheError)'
  )

  @RestControllerAdvice()
  class NoError {
    @ExceptionHandler(RangeError) handle(@RequestParam() q: string) {
      return q
    }
  }
  await refuses(
    test,
    listing(NoError),
    'INVALID_ANNOTATION',
    'NoError.handle: its first parameter is the error, so it has no decorator, and a type that every handled class extends. Write (error: Error, …)'
  )

  @RestControllerAdvice()
  class Twice {
    @ExceptionHandler(RangeError) one() {
      return 1
    }
    @ExceptionHandler() other(error: RangeError) {
      return 2
    }
  }
  await refuses(
    test,
    listing(Twice),
    'AMBIGUOUS_MAPPING',
    'Twice.one and Twice.other both handle RangeError. Keep one'
  )
})
