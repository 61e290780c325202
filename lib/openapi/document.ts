import type { Endpoint } from '../mapping/endpoints.js'
import type { RouteGroup } from '../mapping/route-table.js'
import { cached, isObject, type Dictionary } from '../values.js'
import { freeName } from './component-names.js'
import { Components } from './components.js'
import { mergeOperations } from './merge.js'
import type { Document, WrittenOperation } from './model.js'
import { toOpenApi3 } from './openapi3.js'
import { operationOf } from './operation.js'
import { withOwnDescription } from './own-description.js'
import { PathTemplate } from './path-template.js'
import type { OperationSettings } from './settings.js'
import { toSwagger2 } from './swagger2.js'

/** The key in a route's schema by which its operation is found, wherever a `transform` puts it. */
export const MARK = 'x-fastify-web-mvc'

/** The handlers behind one of swagger's operations. */
export interface Described {
  readonly key: string
  readonly mark: string
  /** Where swagger puts the operation, unless the host's options move it. */
  readonly path: string
  readonly group: RouteGroup
  readonly endpoints: Endpoint[]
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
  for (const { path, method } of drafts) {
    Reflect.deleteProperty(operationsAt(document, path, method), method)
  }
  return drafts
}

/** `OwnerController_find` for a method, and `get_owners_id` for a function. */
function operationIdOf({ handler, method, pattern }: Endpoint): string {
  const owner = handler.facts.owner?.name
  if (owner) return `${owner}_${handler.name}`
  const words = pattern.text.replace(/(?<=\w):[^/]*/g, '').match(/\w+/g) ?? []
  return [method.toLowerCase(), ...words].join('_')
}

/** `Owner` for a method of `OwnerController`. A function has no tag. */
export function tagsOf({ handler }: Endpoint): { tags?: string[] } {
  const owner = handler.facts.owner?.name
  return owner ? { tags: [owner.replace(/(?<=.)Controller$/, '')] } : {}
}

type Templated = readonly [Endpoint, PathTemplate]

/** Templates that differ only in their variables' names are one path. */
function groupByShape({ path, described }: Draft): Templated[][] {
  const byShape = new Map<string, Templated[]>()
  for (const endpoint of described.endpoints) {
    const template = new PathTemplate(path, endpoint, described.group)
    cached(byShape, template.shape, () => []).push([endpoint, template])
  }
  return [...byShape.values()]
}

function writeOperation(
  document: Document,
  { method, own }: Draft,
  handlers: readonly Templated[],
  settings: OperationSettings
): void {
  const { components, operationIds } = cached(namings, document, () => ({
    components: new Components(document),
    operationIds: new Set<string>()
  }))
  const [first, shown] = handlers[0] as Templated
  const operation = mergeOperations(
    handlers.map(([endpoint, template]) =>
      shown.adopt(operationOf(endpoint, template, method, settings), template)
    )
  )
  const { openapi } = document
  const written = openapi
    ? toOpenApi3(operation, components, openapi)
    : toSwagger2(operation, components)
  const path = openapi ? shown.withMatrix(operation.parameters) : shown.text

  const id = operationIdOf(first)
  const wanted =
    typeof own.operationId === 'string' ? [own.operationId] : [id, `${id}_${method.toLowerCase()}`]
  const operationId = freeName(wanted, (name) => operationIds.has(name))
  operationIds.add(operationId)
  const completed = { ...tagsOf(first), ...withOwnDescription(written, own), operationId }
  operationsAt(document, path, method)[method] = completed
}

/** Replaces the marked operations with full ones, under their `{name}` templates. */
export function completeDocument(
  document: Document,
  all: readonly Described[],
  settings: OperationSettings
): void {
  const drafts = takeDrafts(document, all)
  for (const draft of drafts) {
    for (const handlers of groupByShape(draft)) writeOperation(document, draft, handlers, settings)
  }
  for (const { path } of drafts) {
    const isEmpty = Object.keys(document.paths[path] ?? {}).length === 0
    if (isEmpty) Reflect.deleteProperty(document.paths, path)
  }
}
