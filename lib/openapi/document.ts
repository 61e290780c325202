import type { HandlerPlan } from '../dispatch/handler-plan.js'
import type { RouteGroup } from '../mapping/route-table.js'
import { cached, isObject, type Dictionary } from '../values.js'
import { freeName } from './component-names.js'
import { Components } from './components.js'
import { mergeOperations, withOwnDescription } from './merge.js'
import type { Document, Operation, WrittenOperation } from './model.js'
import { operationOf } from './operation.js'
import { PathTemplate } from './path-template.js'
import type { OperationSettings } from './settings.js'
import { toSwagger2 } from './swagger2.js'

/** The key in a route's schema by which its operation is found again, wherever the host's `transform` has put it. */
export const MARK = 'x-fastify-web-mvc'

/** The handlers behind one of swagger's operations. */
export interface Described {
  readonly key: string
  readonly mark: string
  /** Where swagger puts the operation, unless the host's options move it. */
  readonly path: string
  readonly group: RouteGroup
  readonly plans: HandlerPlan[]
}

/** An operation that swagger wrote, and what the host's `transform` made of its path. */
interface Draft {
  readonly path: string
  readonly method: string
  readonly own: WrittenOperation
  readonly described: Described
}

/** Names must be unique in a document, which may have the routes of several registrations. */
const namings = new WeakMap<Document, { components: Components; operationIds: Set<string> }>()

/** OpenAPI 3.2 keeps the methods that it has no field for in a map of their own. */
function operationsAt({ paths }: Document, path: string, method: string): Dictionary {
  const item = (paths[path] ??= {})
  return method === method.toLowerCase() ? item : ((item.additionalOperations ??= {}) as Dictionary)
}

function takeDrafts(document: Document, all: readonly Described[]): Draft[] {
  const byMark = new Map<unknown, Described>(all.map((described) => [described.mark, described]))
  // A `transform` that makes a schema from scratch loses the mark.
  const byKey = new Map(all.map((described) => [described.key, described]))
  const drafts = Object.entries(document.paths).flatMap(([path, item]) =>
    Object.entries({ ...item, ...(item.additionalOperations as object) }).flatMap(
      ([method, operation]): Draft[] => {
        const { [MARK]: mark, ...own } = isObject(operation) ? operation : ({} as Dictionary)
        const described =
          mark === undefined ? byKey.get(`${method.toUpperCase()} ${path}`) : byMark.get(mark)
        return described ? [{ path, method, described, own: own as WrittenOperation }] : []
      }
    )
  )
  for (const { path, method } of drafts)
    Reflect.deleteProperty(operationsAt(document, path, method), method)
  return drafts
}

function toOpenApi3(
  { parameters, requestBody, responses }: Operation,
  components: Components
): WrittenOperation {
  const written = <Holder extends Operation['requestBody'] | Operation['responses'][string]>(
    holder: Holder
  ): Holder =>
    !holder?.content
      ? holder
      : {
          ...holder,
          content: Object.fromEntries(
            Object.entries(holder.content).map(([type, { schema }]) => [
              type,
              { schema: components.write(schema) }
            ])
          )
        }
  return {
    parameters: parameters.map((parameter) => ({
      ...parameter,
      schema: components.write(parameter.schema)
    })),
    ...(requestBody && { requestBody: written(requestBody) }),
    responses: Object.fromEntries(
      Object.entries(responses).map(([status, response]) => [status, written(response)])
    )
  }
}

/** `OwnerController_find` for a method, and `get_owners_id` for a function. */
function namesOf({ handler, endpoint }: HandlerPlan): { id: string; tags?: string[] } {
  const owner = handler.facts.owner?.name
  if (owner)
    return { id: `${owner}_${handler.name}`, tags: [owner.replace(/(?<=.)Controller$/, '')] }
  return {
    id: [
      endpoint.method.toLowerCase(),
      ...(endpoint.pattern.text.replace(/(?<=\w):[^/]*/g, '').match(/\w+/g) ?? [])
    ].join('_')
  }
}

/** Replaces the marked operations with full ones, under their `{name}` templates. */
export function completeDocument(
  document: Document,
  all: readonly Described[],
  settings: OperationSettings
): void {
  const { components, operationIds } = cached(namings, document, () => ({
    components: new Components(document),
    operationIds: new Set<string>()
  }))
  const drafts = takeDrafts(document, all)
  for (const { path, method, own, described } of drafts) {
    // Templates that differ only in their variables' names are one path.
    const byShape = new Map<string, [HandlerPlan, PathTemplate][]>()
    for (const plan of described.plans) {
      const template = new PathTemplate(path, plan.endpoint, described.group)
      cached(byShape, template.shape, () => []).push([plan, template])
    }
    for (const handlers of byShape.values()) {
      const [plan, shown] = handlers[0] as [HandlerPlan, PathTemplate]
      const operation = mergeOperations(
        handlers.map(([each, template]) =>
          shown.adopt(operationOf(each, template, method, settings), template)
        )
      )
      const written =
        document.openapi === undefined
          ? toSwagger2(operation, components)
          : toOpenApi3(operation, components)
      const { id, tags } = namesOf(plan)
      const operationId = freeName(
        typeof own.operationId === 'string'
          ? [own.operationId]
          : [id, `${id}_${method.toLowerCase()}`],
        (name) => operationIds.has(name)
      )
      operationIds.add(operationId)
      operationsAt(document, shown.text, method)[method] = {
        ...(tags && { tags }),
        ...withOwnDescription(written, own),
        operationId
      }
    }
  }
  for (const { path } of drafts)
    if (Object.keys(document.paths[path] ?? {}).length === 0)
      Reflect.deleteProperty(document.paths, path)
}
