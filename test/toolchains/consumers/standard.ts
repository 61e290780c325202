// Standard decorators, which cannot stand on a parameter.
import Fastify from 'fastify'
import mvc, {
  Args,
  ExceptionHandler,
  Field,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  ResponseEntity,
  RestController,
  RestControllerAdvice,
  t
} from 'fastify-web-mvc'
import { Size } from './size.js'

class Search {
  @Field(String) q!: string
  @Field(t.enum(Size)) size!: Size
  @Field([String]) tags: string[] = []
}

class Pet {
  @Field(String) name!: string
  @Field(Date) born!: Date
  @Field() legs = 4
}

class NoSuchPet extends Error {}

@RestControllerAdvice()
class Advice {
  @ExceptionHandler(NoSuchPet)
  missing(error: NoSuchPet) {
    return ResponseEntity.status(404).body({ missing: error.message })
  }
}

@RestController('/pets')
class PetController {
  @GetMapping('/{id}')
  @Args(
    PathVariable('id', t.integer),
    RequestHeader('tenant', String),
    RequestParam('page', Number)
  )
  find(id: number, tenant: string, page = 1) {
    if (id === 0) throw new NoSuchPet(String(id))
    return { id, tenant, page }
  }

  @GetMapping()
  @Args(Search)
  search(search: Search) {
    return search
  }

  @PostMapping()
  @Args(RequestBody(Pet))
  async add(pet: Pet) {
    return { pet, year: pet.born.getUTCFullYear() }
  }
}

export const app = Fastify().register(mvc, {
  controllers: [PetController, Advice],
  interceptors: [{ preHandle: ({ request }) => request.headers.tenant !== 'banned' }]
})
