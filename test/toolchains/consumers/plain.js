// No decorators and no compiler: a decorator is a function, and can be called.
import Fastify from 'fastify'
import mvc, {
  CookieValue,
  ExceptionHandler,
  Field,
  PathVariable,
  RequestBody,
  RequestParam,
  ResponseEntity,
  RestControllerAdvice,
  route,
  t
} from 'fastify-web-mvc'

class Search {
  tags = []
}
class Pet {
  legs = 4
}

for (const [name, type] of Object.entries({
  q: String,
  size: t.enum(['small', 'large']),
  tags: [String]
})) {
  Field(type)(Search.prototype, name)
}
for (const [name, type] of Object.entries({ name: String, born: Date, legs: Number })) {
  Field(type)(Pet.prototype, name)
}

class NoSuchPet extends Error {}

class Advice {
  missing(error) {
    return ResponseEntity.status(404).body({ missing: error.message })
  }
}
ExceptionHandler(NoSuchPet)(Advice.prototype, 'missing')
RestControllerAdvice()(Advice)

const routes = [
  route.get(
    '/pets/{id}',
    [PathVariable('id', t.integer), CookieValue('tenant', String), RequestParam('page', Number)],
    (id, tenant, page = 1) => {
      if (id === 0) throw new NoSuchPet(String(id))
      return { id, tenant, page }
    }
  ),
  route.get('/pets', [Search], (search) => search),
  route.post('/pets', [RequestBody(Pet)], async (pet) => ({ pet, year: pet.born.getUTCFullYear() }))
]

export const app = Fastify().register(mvc, {
  routes,
  controllers: [Advice],
  interceptors: [{ preHandle: ({ request }) => request.headers.tenant !== 'banned' }]
})
