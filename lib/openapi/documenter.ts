import { randomUUID } from 'node:crypto'
import type { FastifyInstance, RouteOptions } from 'fastify'
import type { PlannedRoute } from '../dispatch/routes.js'
import type { Endpoint } from '../mapping/endpoints.js'
import { cached, type Dictionary } from '../values.js'
import { completeDocument, MARK, tagsOf, type Described } from './document.js'
import type { Document } from './model.js'
import { swaggerPathOf } from './path-template.js'
import type { RegistrationFacts } from './settings.js'
import { TypeSchemas } from './type-schemas.js'

/*
 * @fastify/swagger reads a route's `schema`, but Fastify would validate and serialise by that too,
 * and a route's `swaggerTransform` would replace the host's `transform`. So swagger first describes
 * each route like any other, with only a mark and a tag added to its schema. Then it comes to a
 * closing route, whose `swaggerTransform` gets the document and completes the marked operations.
 */

const DESCRIBED = Symbol('fastify-web-mvc.described')
const NEVER_ROUTED = new Error('the closing route is for @fastify/swagger alone')
const hidden = (): { schema: object } => ({ schema: { hide: true } })

/** Describes the routes of one registration to @fastify/swagger, once a document is asked for. */
export class Documenter {
  /** By method and path, since swagger keeps one operation for each. */
  readonly #described = new Map<string, Described>()
  readonly #added = new Map<RouteOptions, Described>()

  constructor(
    private readonly app: FastifyInstance,
    private readonly registration: RegistrationFacts
  ) {
    app.addHook('onRoute', (options) => {
      const described = Reflect.get(options.config ?? {}, DESCRIBED) as Described | undefined
      if (described && described === this.#described.get(described.key)) {
        this.#added.set(options, described)
      }
    })
    // By now Fastify has taken from these options all that it uses.
    app.addHook('onReady', (done) => {
      for (const [options, { mark, endpoints }] of this.#added) {
        // With `hideUntagged`, swagger drops a route whose own schema has no tags.
        const tags = tagsOf(endpoints[0] as Endpoint)
        options.schema = { ...tags, ...options.schema, [MARK]: mark } as object
      }
      done()
    })
  }

  /** What the route's config needs. */
  configOf({ group, plans }: PlannedRoute): object {
    const written = plans.filter(({ endpoint }) => endpoint.implied === 0)
    if (!written[0]) return { swaggerTransform: hidden }
    // It may share its path with a route for other constraints, whose operation must not show it.
    if ((written[0].endpoint.options.schema as Dictionary | undefined)?.hide) return {}
    const path =
      this.app.prefix.replace(/\/$/, '').replace(/:(\w+)/g, '{$1}') + swaggerPathOf(group)
    const key = `${group.method} ${path}`
    const described = cached(this.#described, key, (): Described => ({
      key,
      path,
      group,
      endpoints: [],
      mark: randomUUID()
    }))
    described.endpoints.push(...written.map(({ endpoint }) => endpoint))
    const own = (written[0].endpoint.options.config as Dictionary<object> | undefined)?.swagger
    return {
      [DESCRIBED]: described,
      ...(group.method === 'HEAD' && { swagger: { exposeHeadRoute: true, ...own } })
    }
  }

  /** Call it after the routes are added. To other `onRoute` hooks it looks like a GET's HEAD. */
  async addClosingRoute(): Promise<void> {
    const last = [...this.#added.keys()].at(-1) as
      (RouteOptions & { routePath: string }) | undefined
    if (!last) return
    const { converters } = this.registration.binders
    const swaggerTransform = ({
      openapiObject,
      swaggerObject
    }: Dictionary<Document | undefined>): object => {
      const settings = {
        ...this.registration,
        schemas: new TypeSchemas((node) => converters.to(node).map(({ from }) => from))
      }
      completeDocument(
        (openapiObject ?? swaggerObject) as Document,
        [...this.#described.values()],
        settings
      )
      return hidden()
    }
    const config = {
      ...last.config,
      [DESCRIBED]: undefined,
      swagger: { exposeHeadRoute: true },
      swaggerTransform
    }
    await this.app.register(function webMvcOpenApi(scope, _options, done) {
      // This hook runs after swagger's, and keeps the route from the router.
      scope.addHook('onRoute', () => {
        throw NEVER_ROUTED
      })
      try {
        scope.route({
          method: 'HEAD',
          url: last.routePath,
          handler: last.handler,
          schema: hidden().schema,
          config
        })
      } catch (error) {
        done(error === NEVER_ROUTED ? undefined : (error as Error))
      }
    })
  }
}
