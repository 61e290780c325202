// Legacy decorators with emitted metadata: names and types are the parameters' own.
import { Exclude } from 'class-transformer'
import Fastify from 'fastify'
import mvc, {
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
  @Field() q!: string
  @Field() size!: Size
  @Field([String]) tags: string[] = []
}

class Pet {
  @Field() name!: string
  @Field() born!: Date
  @Field() legs = 4
  @Exclude() secret = 'hidden'
}

class NoSuchPet extends Error {}

@RestControllerAdvice()
class Advice {
  @ExceptionHandler()
  missing(error: NoSuchPet) {
    return ResponseEntity.status(404).body({ missing: error.message })
  }
}

@RestController('/pets')
class PetController {
  @GetMapping('/{id}')
  find(
    @PathVariable(t.integer) id: number,
    @RequestHeader() tenant: string,
    @RequestParam() page = 1
  ) {
    if (id === 0) throw new NoSuchPet(String(id))
    return { id, tenant, page }
  }

  @GetMapping()
  search(search: Search) {
    return search
  }

  @PostMapping()
  async add(@RequestBody() pet: Pet) {
    return { pet, year: pet.born.getUTCFullYear() }
  }
}

export const app = Fastify().register(mvc, {
  controllers: [PetController, Advice],
  interceptors: [{ preHandle: ({ request }) => request.headers.tenant !== 'banned' }]
})
