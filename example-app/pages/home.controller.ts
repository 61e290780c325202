import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Controller, GetMapping, ResponseBody } from 'fastify-web-mvc'
import { VIEWS } from '../web/views.js'

@Controller()
export class HomeController {
  readonly #stylesheet = readFileSync(join(VIEWS, 'clinic.css'), 'utf8')

  /** A forward stays on the server: the browser shows the search, and its address remains `/`. */
  @GetMapping('/')
  home() {
    return 'forward:/owners'
  }

  @GetMapping({ path: '/clinic.css', produces: 'text/css' })
  @ResponseBody()
  stylesheet() {
    return this.#stylesheet
  }
}
