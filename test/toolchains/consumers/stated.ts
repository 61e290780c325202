// Legacy decorators with no metadata, as under esbuild and tsx: names and types are stated.
import { Exclude } from 'class-transformer'
import Fastify from 'fastify'
import mvc, {
  ExceptionHandler,
  Field,
  GetMapping,
  OfType,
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
  @Exclude() secret = 'hidden'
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
  find(
    @PathVariable('id', t.integer) id: number,
    @RequestHeader('tenant', String) tenant: string,
    @RequestParam('page') page = 1
  ) {
    if (id === 0) throw new NoSuchPet(String(id))
    return { id, tenant, page }
  }

  @GetMapping()
  search(@OfType(Search) search: Search) {
    return search
  }

  @PostMapping()
  async add(@RequestBody(Pet) pet: Pet) {
    return { pet, year: pet.born.getUTCFullYear() }
  }
}

export const app = Fastify().register(mvc, {
  controllers: [PetController, Advice],
  interceptors: [{ preHandle: ({ request }) => request.headers.tenant !== 'banned' }]
})
