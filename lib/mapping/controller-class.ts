import { find, has, isKind } from '../reflection/annotation.js'
import { Args, ModelAttribute } from '../annotations/arguments.js'
import {
  Controller,
  RequestMapping,
  RestController,
  RouteOptions,
  type Mapping
} from '../annotations/controllers.js'
import {
  HandlerMethod,
  type MethodFacts,
  type ParameterFacts
} from '../annotations/handler-method.js'
import {
  emitted,
  recordOf,
  type MemberRecord,
  type Method,
  type Recorded
} from '../reflection/records.js'
import { signatureOf, type SourceParameter } from '../reflection/signature.js'
import { at, StartupError } from '../errors.js'
import type { DescribedControllers } from '../source-types/described-controllers.js'
import type { TypeGraph } from '../types/graph.js'
import { cached, lineage, listOf, type Class } from '../values.js'
import { annotationsInList } from './parameter-list.js'
import {
  ADVICE_KINDS,
  checkClass,
  checkIdleMember,
  checkMethod,
  checkOwnRecord,
  CONTROLLER_KINDS,
  hasMethodRole,
  misplacedError
} from './placement.js'

/** A controller or advice with its decorated methods, inherited ones included. */
export interface ControllerClass {
  readonly type: Class
  readonly instance: object
  /** A class that is both is a controller here. */
  readonly role: Role
  readonly annotations: readonly Recorded[]
  /** The class's own part of each mapping. */
  readonly mapping: Mapping
  readonly methods: readonly HandlerMethod[]
}

type Role = 'controller' | 'advice'

/** The classes that have decorated one member, the nearest first. */
type Declarations = readonly [readonly [Class, MemberRecord], ...(readonly [Class, MemberRecord])[]]

const ownAnnotations = (type: Class): readonly Recorded[] => recordOf(type)?.annotations ?? []

export function roleIn(annotations: readonly Recorded[]): Role | undefined {
  if (CONTROLLER_KINDS.some((kind) => has(annotations, kind))) return 'controller'
  return ADVICE_KINDS.some((kind) => has(annotations, kind)) ? 'advice' : undefined
}

export function roleOf(type: Class): Role | undefined {
  return lineage(type)
    .map((ancestor) => roleIn(ownAnnotations(ancestor)))
    .find(Boolean)
}

/**
 * The nearest class that states a path gives it, whether in `@Controller` or in `@RequestMapping`.
 */
function classMapping(type: Class, annotations: readonly Recorded[]): Mapping {
  const paths = lineage(type).map((ancestor) => {
    const own = ownAnnotations(ancestor)
    const controller = find(own, RestController) ?? find(own, Controller)
    const stated = [controller?.path, find(own, RequestMapping)?.path].filter(
      (path) => listOf(path).length > 0
    )
    if (stated.length > 1) {
      throw misplacedError(
        `${ancestor.name} has a path in both @Controller and @RequestMapping. Keep one`
      )
    }
    return stated[0]
  })
  return { ...find(annotations, RequestMapping), path: paths.find((path) => path !== undefined) }
}

/**
 * A nearer class's annotations replace those of the same kind. Route options add up, an ancestor's
 * first, so that no guard is lost.
 */
function inherit(nearestFirst: readonly (readonly Recorded[])[]): readonly Recorded[] {
  if (nearestFirst.length === 1) return nearestFirst[0] as readonly Recorded[]
  return nearestFirst.reduce<Recorded[]>(
    (nearer, annotations) => [
      ...annotations.filter(
        (recorded) =>
          isKind(recorded, RouteOptions) || !nearer.some(({ key }) => key === recorded.key)
      ),
      ...nearer
    ],
    []
  )
}

/** The parameters of an override that has no decorators of its own, and so no record. */
function overridingParameters(
  type: Class,
  declarer: Class,
  key: string | symbol
): SourceParameter[] | undefined {
  if (type === declarer) return undefined
  const implementer =
    lineage(type).find((ancestor) => Object.hasOwn(ancestor.prototype as object, key)) ?? declarer
  return implementer === declarer
    ? undefined
    : signatureOf(Reflect.get(implementer.prototype as object, key) as Method).parameters
}

function parameterFacts(
  type: Class,
  key: string | symbol,
  declarations: Declarations,
  place: string,
  readsNames: boolean
): ParameterFacts[] {
  const [[nearest, member]] = declarations
  const original = member.original as Method
  const lists = declarations.map(([, { annotations, parameters }]) => {
    const listed = find(annotations, Args)
    if (listed && parameters.length > 0) {
      throw misplacedError(`${place} has both @Args and parameter decorators. Keep one`)
    }
    return listed ? annotationsInList(listed, place) : parameters
  })
  const types = emitted('paramtypes', nearest, key) as unknown[] | undefined
  const { parameters: source, hasRest } = signatureOf(original)
  const overriding = overridingParameters(type, nearest, key)
  if (hasRest && types && declarations.length === 1 && !has(member.annotations, Args)) {
    throw misplacedError(
      `${place}, parameter ${source.length + 1}: a rest parameter would get only one argument. Declare a list, as in @RequestParam([String]) tags: string[]`
    )
  }
  // An override may leave out the last parameters. Those of its parent are then not asked of the
  // client.
  const length = Math.max(
    source.length,
    original.length,
    ...(hasRest ? lists.map((list) => list.length) : [types?.length ?? 0, lists[0]?.length ?? 0])
  )
  const extra =
    overriding?.findIndex(({ hasDefault }, index) => index >= length && !hasDefault) ?? -1
  if (extra !== -1) {
    throw misplacedError(
      `${place}, parameter ${extra + 1}: the method that it overrides has no such parameter, so nothing resolves it. Decorate it, as with @RequestParam()`
    )
  }
  return Array.from({ length }, (_, index) => {
    const own = overriding?.[index]
    return {
      annotations: lists.map((list) => list[index]).find(Boolean) ?? [],
      // What is emitted for a rest parameter says nothing of the arguments that it gathers.
      emittedType: hasRest && index >= source.length ? undefined : types?.[index],
      hasMetadata: types !== undefined,
      isNamed: readsNames && types !== undefined,
      source: own?.hasDefault
        ? { ...own, name: source[index]?.name, literal: own.literal ?? source[index]?.literal }
        : source[index],
      inheritsDefault: own?.hasDefault === false && source[index]?.literal !== undefined
    }
  })
}

function declarationsOf(type: Class): Map<string | symbol, Declarations> {
  const members = new Map<string | symbol, [Class, MemberRecord][]>()
  for (const ancestor of lineage(type).toReversed()) {
    for (const [key, member] of recordOf(ancestor)?.members ?? []) {
      cached(members, key, () => []).unshift([ancestor, member])
    }
  }
  return members as unknown as Map<string | symbol, Declarations>
}

function methodOf(instance: object, key: string | symbol, place: string): Method {
  const method: unknown = Reflect.get(instance, key)
  if (typeof method === 'function') return method as Method
  throw new StartupError(
    'FST_MVC_INVALID_CONTROLLER',
    `${place}: the instance has no such method. Let \`instantiate\` give one of the class, and let no field take the method's name`
  )
}

export interface ReadingSettings {
  readonly readsNames: boolean
  readonly graph: TypeGraph
  /** Absent without the option `types`. */
  readonly described: DescribedControllers | undefined
}

function toHandler(facts: MethodFacts): HandlerMethod {
  const handler = new HandlerMethod(facts)
  const { annotations } = facts
  if (handler.writesBody && has(annotations, RequestMapping) && has(annotations, ModelAttribute)) {
    throw misplacedError(
      `${handler.place}: its result is the response's body, so @ModelAttribute has nothing to name. Remove that, or the mapping`
    )
  }
  return handler
}

/** Reads what the decorators of a class and its ancestors recorded. */
export function readController(
  type: Class,
  instance: object,
  { readsNames, graph, described }: ReadingSettings
): ControllerClass {
  const ancestors = lineage(type)
  for (const ancestor of ancestors) {
    const record = recordOf(ancestor)
    if (record) at(ancestor.name, () => checkOwnRecord(record))
  }
  // The nearest class's role counts: a @Controller that extends a @RestController names views.
  const ofRoleOwner = ancestors.map(ownAnnotations).find(roleIn) as readonly Recorded[]
  const role = roleIn(ofRoleOwner) as Role
  const classAnnotations = inherit(ancestors.map(ownAnnotations)).filter(
    (recorded) => !roleIn([recorded]) || ofRoleOwner.includes(recorded)
  )
  at(type.name, () => checkClass(classAnnotations, role === 'controller'))

  const methods = [...declarationsOf(type)].flatMap(([key, declarations]): MethodFacts[] => {
    const name = String(key)
    const place = `${type.name}.${name}`
    const [[nearest, { original }]] = declarations
    const annotations = inherit(declarations.map(([, member]) => member.annotations))
    if (!original || !hasMethodRole(annotations)) {
      const onParameters = declarations.flatMap(([, member]) =>
        member.parameters.flatMap((list) => list ?? [])
      )
      at(place, () => checkIdleMember([...annotations, ...onParameters], original !== undefined))
      return []
    }
    at(place, () => checkMethod(annotations))
    const facts: MethodFacts = {
      controller: instance,
      owner: type,
      name,
      annotations,
      classAnnotations,
      method: methodOf(instance, key, place),
      parameters: parameterFacts(type, key, declarations, place, readsNames),
      graph,
      emittedResult: emitted('returntype', nearest, key)
    }
    return [facts]
  })
  return {
    type,
    instance,
    role,
    annotations: classAnnotations,
    mapping: classMapping(type, classAnnotations),
    methods: (described?.describe(type, methods) ?? methods).map(toHandler)
  }
}
