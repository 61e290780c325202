import { GetMapping, RequestParam, RestController } from 'fastify-web-mvc'

/** The smallest controller: parameters by name, and all of them as a map. */
@RestController()
export class UserController {
  /** Echoes its parameters. */
  @GetMapping('/user')
  user(
    @RequestParam() id: string,
    @RequestParam() userName: string,
    @RequestParam() parameters: Map<string, string>
  ): Record<string, string> {
    return { ...Object.fromEntries(parameters), id, userName }
  }
}
