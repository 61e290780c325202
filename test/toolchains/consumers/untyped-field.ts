// Where no types are emitted, the rule alone would let a client send an object for the name.
import { IsNotEmpty } from 'class-validator'
import Fastify from 'fastify'
import mvc, { PostMapping, RequestBody, RestController } from 'fastify-web-mvc'

class Person {
  @IsNotEmpty() name!: string
}

@RestController()
class People {
  @PostMapping() add(@RequestBody(Person) person: Person) {
    return person
  }
}

await Fastify().register(mvc, { controllers: [People], strict: true })
