import { find, has, isBuiltIn, isKind } from '../annotations/annotation.js'
import { Args, Field, ModelAttribute } from '../annotations/arguments.js'
import {
  Controller, ControllerAdvice, ExceptionHandler, InitBinder, RequestMapping, ResponseBody, ResponseStatus, RestController,
  RestControllerAdvice, Returns, RouteOptions, SessionAttributes, type Mapping
} from '../annotations/controllers.js'
import { HandlerMethod, type ParameterFacts } from '../annotations/handler-method.js'
import { emitted, recordOf, type MemberRecord, type Method, type Recorded } from '../annotations/records.js'
import { sourceParameters } from '../annotations/source.js'
import { StartupError } from '../errors.js'
import { cached, lineage, listOf, type Class } from '../values.js'
import { annotationsInList } from './parameter-list.js'

/** A controller or advice with its decorated methods, inherited ones included. */
export interface ControllerClass {
  readonly type: Class
  readonly instance: object
  readonly role: Role
  readonly annotations: readonly Recorded[]
  /** The class's own part of each mapping. */
  readonly mapping: Mapping
  readonly methods: readonly HandlerMethod[]
}

type Role = 'controller' | 'advice'

const ROLES: [object, Role][] = [[Controller, 'controller'], [RestController, 'controller'], [ControllerAdvice, 'advice'], [RestControllerAdvice, 'advice']]
const METHOD_ROLES = [RequestMapping, ExceptionHandler, InitBinder, ModelAttribute]
const ON_METHODS = [...METHOD_ROLES, Args, ResponseBody, ResponseStatus, Returns, RouteOptions, Field]
const ON_CLASSES = [...ROLES.map(([kind]) => kind), RequestMapping, ResponseBody, ResponseStatus, RouteOptions, SessionAttributes]

const ownAnnotations = (type: Class): readonly Recorded[] => recordOf(type)?.annotations ?? []

const roleIn = (annotations: readonly Recorded[]): Role | undefined => ROLES.find(([kind]) => has(annotations, kind))?.[1]

export function roleOf(type: Class): Role | undefined {
  return lineage(type).map((ancestor) => roleIn(ownAnnotations(ancestor))).find(Boolean)
}

function invalid(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_ANNOTATION', problem)
}

function refuseOthers(annotations: readonly Recorded[], allowed: readonly object[], place: string, what: string): void {
  const misplaced = annotations.find((recorded) => isBuiltIn(recorded) && !allowed.some((kind) => isKind(recorded, kind)))
  if (misplaced) throw invalid(`${place}: @${misplaced.name} does not apply to a ${what}. Move it, or remove it`)
}

/** The nearest class that states a path gives it, whether in `@Controller` or in `@RequestMapping`. */
function classMapping(type: Class, annotations: readonly Recorded[]): Mapping {
  const paths = lineage(type).map((ancestor) => {
    const own = ownAnnotations(ancestor)
    const stated = [(find(own, RestController) ?? find(own, Controller))?.path, find(own, RequestMapping)?.path].filter((path) => listOf(path).length > 0)
    if (stated.length > 1) throw invalid(`${ancestor.name} has a path in both @Controller and @RequestMapping. Keep one`)
    return stated[0]
  })
  return { ...find(annotations, RequestMapping), path: paths.find((path) => path !== undefined) }
}

type Declarations = readonly (readonly [Class, MemberRecord])[]

/** A nearer class's annotations replace those of the same kind. Route options add up, an ancestor's first, so that no guard is lost. */
function inherit(nearestFirst: readonly (readonly Recorded[])[]): Recorded[] {
  return nearestFirst.reduce<Recorded[]>((nearer, annotations) => [
    ...annotations.filter((recorded) => isKind(recorded, RouteOptions) || !nearer.some(({ key }) => key === recorded.key)), ...nearer
  ], [])
}

function parameterFacts(declarations: Declarations, name: string, method: Method, place: string, readsNames: boolean): ParameterFacts[] {
  const [[nearest, { original = method }]] = declarations as [[Class, MemberRecord]]
  const lists = declarations.map(([, member]) => {
    const listed = find(member.annotations, Args)
    if (listed && member.parameters.length > 0) throw invalid(`${place} has both @Args and parameter decorators. Keep one`)
    return listed ? annotationsInList(listed, place) : member.parameters
  })
  const types = emitted('paramtypes', nearest, name) as unknown[] | undefined
  const source = sourceParameters(original)
  const length = Math.max(types?.length ?? 0, source.length, original.length, ...lists.map((list) => list.length))
  return Array.from({ length }, (_, index) => ({
    annotations: lists.map((list) => list[index]).find(Boolean) ?? [],
    emittedType: types?.[index],
    hasMetadata: types !== undefined,
    isNamed: readsNames && types !== undefined,
    source: source[index]
  }))
}

/** Reads what the decorators of a class and its ancestors recorded. */
export function readController(type: Class, instance: object, readsNames: boolean): ControllerClass {
  const ancestors = lineage(type)
  const annotations = inherit(ancestors.map(ownAnnotations))
  refuseOthers(annotations, ON_CLASSES, type.name, 'class')
  const [misplaced] = ancestors.flatMap((ancestor) => recordOf(ancestor)?.misplaced ?? [])
  if (misplaced) throw invalid(`${type.name}: ${misplaced}, which is static or private. Make it a public method of the instance`)

  const members = new Map<string | symbol, [Class, MemberRecord][]>()
  for (const ancestor of ancestors.toReversed()) {
    for (const [name, member] of recordOf(ancestor)?.members ?? []) cached(members, name, () => []).unshift([ancestor, member])
  }
  // The nearest class's role counts: a @Controller that extends a @RestController names views.
  const roleOwner = ancestors.find((ancestor) => roleIn(ownAnnotations(ancestor))) as Class
  const classAnnotations = annotations.filter((recorded) => !roleIn([recorded]) || ownAnnotations(roleOwner).includes(recorded))

  const methods = [...members].flatMap(([key, declarations]): HandlerMethod[] => {
    const name = String(key)
    const place = `${type.name}.${name}`
    const own = inherit(declarations.map(([, member]) => member.annotations))
    refuseOthers(own, ON_METHODS, place, 'method')
    if (!METHOD_ROLES.some((kind) => has(own, kind))) {
      const unused = [...own, ...declarations.flatMap(([, member]) => member.parameters.flat())].find((recorded) => recorded && isBuiltIn(recorded) && !isKind(recorded, Field))
      if (unused) throw invalid(`${place} has @${unused.name} but no mapping. Add one, such as @GetMapping()`)
      return []
    }
    const method: unknown = Reflect.get(instance, key)
    if (typeof method !== 'function' || !declarations[0]?.[1].original) throw invalid(`${place} is not a method. Write it as ${name}() { … }`)
    return [new HandlerMethod({
      controller: instance, owner: type, name, method: method as Method, annotations: own, classAnnotations,
      parameters: parameterFacts(declarations, key as string, method as Method, place, readsNames),
      emittedResult: emitted('returntype', declarations[0][0], key)
    })]
  })
  return { type, instance, role: roleOf(type) as Role, annotations: classAnnotations, mapping: classMapping(type, annotations), methods }
}
