import { checkOptions, findAll, has, isBuiltIn, isKind } from '../reflection/annotation.js'
import { Args, ModelAttribute } from '../annotations/arguments.js'
import { Field } from '../types/field.js'
import {
  Controller,
  ControllerAdvice,
  ExceptionHandler,
  InitBinder,
  RequestMapping,
  ResponseBody,
  ResponseStatus,
  RestController,
  RestControllerAdvice,
  Returns,
  RouteOptions,
  SessionAttributes
} from '../annotations/controllers.js'
import type { ClassRecord, Recorded } from '../reflection/records.js'
import { StartupError } from '../errors.js'
import { isPlainObject, listOf } from '../values.js'

// Where each built-in decorator has an effect. Anywhere else it stops start-up.

export const CONTROLLER_KINDS = [Controller, RestController]
export const ADVICE_KINDS = [ControllerAdvice, RestControllerAdvice]

const ON_ADVICE = [...ADVICE_KINDS, ResponseBody, ResponseStatus]
const ON_CONTROLLERS = [
  ...ON_ADVICE,
  ...CONTROLLER_KINDS,
  RequestMapping,
  RouteOptions,
  SessionAttributes
]
const REPEATABLE_ON_CLASSES = [RouteOptions, SessionAttributes]
const REPEATABLE_ON_METHODS = [RequestMapping, RouteOptions, Returns, ExceptionHandler, InitBinder]

/**
 * The decorator that gives a method its job, what such a method is called, and what else it may
 * have.
 */
const METHOD_ROLES: readonly (readonly [object, string, readonly object[]])[] = [
  [
    RequestMapping,
    'a handler',
    [ModelAttribute, ResponseBody, ResponseStatus, Returns, RouteOptions]
  ],
  [ExceptionHandler, 'an exception handler', [ResponseBody, ResponseStatus, Returns]],
  [InitBinder, 'a binder method', []],
  [ModelAttribute, 'a model method', []]
]

export function misplacedError(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_ANNOTATION', problem)
}

const isOneOf = (recorded: Recorded, kinds: readonly object[]): boolean =>
  kinds.some((kind) => isKind(recorded, kind))

function refuseOthers(
  annotations: readonly Recorded[],
  allowed: readonly object[],
  what: string
): void {
  const misplaced = annotations.find(
    (recorded) => isBuiltIn(recorded) && !isOneOf(recorded, allowed)
  )
  if (misplaced) {
    throw misplacedError(`@${misplaced.name} does not apply to ${what}. Move it, or remove it`)
  }
}

function refuseRepeats(annotations: readonly Recorded[], repeatable: readonly object[]): void {
  const repeated = annotations.find(
    (recorded, index) =>
      isBuiltIn(recorded) &&
      !isOneOf(recorded, repeatable) &&
      annotations.findIndex(({ key }) => key === recorded.key) < index
  )
  if (repeated) throw misplacedError(`@${repeated.name} is there twice. Keep one`)
}

function requireNames(
  annotations: readonly Recorded[],
  kind: typeof InitBinder | typeof SessionAttributes
): void {
  if (
    !findAll<string[]>(annotations, kind)
      .flat()
      .every((name) => typeof name === 'string' && name !== '')
  ) {
    throw misplacedError(`@${kind.name} takes names. Write them like @${kind.name}('owner', 'pet')`)
  }
}

function checkAdviceOptions({ name, value }: Recorded): void {
  if (isPlainObject(value)) checkOptions(`@${name}`, value, ['controllers'])
  const { controllers = [] } = isPlainObject(value) ? value : { controllers: null }
  if (!Array.isArray(controllers) || !controllers.every((type) => typeof type === 'function')) {
    throw misplacedError(
      `@${name} takes a list of classes. Write @${name}({ controllers: [TheController] }), and look for a circular import`
    )
  }
}

/** Checks what one class of a controller's lineage has by itself. */
export function checkOwnRecord({
  annotations,
  constructorParameters,
  misplaced
}: ClassRecord): void {
  if (misplaced[0]) {
    throw misplacedError(
      `${misplaced[0]}, which is static or private. Make it a public method of the instance`
    )
  }
  const injected = constructorParameters.flat().find((recorded) => recorded && isBuiltIn(recorded))
  if (injected) {
    throw misplacedError(
      `@${injected.name} does not apply to a controller's constructor. Put it on a method's parameter, or pass the value with the option \`instantiate\``
    )
  }
  refuseRepeats(annotations, REPEATABLE_ON_CLASSES)
  for (const kinds of [CONTROLLER_KINDS, ADVICE_KINDS]) {
    const [first, second] = annotations.filter((recorded) => isOneOf(recorded, kinds))
    if (first && second) {
      throw misplacedError(`it has both @${first.name} and @${second.name}. Keep one`)
    }
  }
  for (const recorded of annotations) {
    if (isOneOf(recorded, ADVICE_KINDS)) checkAdviceOptions(recorded)
    if (
      isOneOf(recorded, CONTROLLER_KINDS) &&
      !listOf((recorded.value as { path: unknown }).path).every((path) => typeof path === 'string')
    ) {
      throw misplacedError(
        `@${recorded.name} takes a path. Write @${recorded.name}('/owners'), and put conditions in @RequestMapping`
      )
    }
  }
  requireNames(annotations, SessionAttributes)
}

/** Checks a class's annotations, with those that it inherits. */
export function checkClass(annotations: readonly Recorded[], isController: boolean): void {
  refuseOthers(
    annotations,
    isController ? ON_CONTROLLERS : ON_ADVICE,
    isController ? 'a class' : 'advice'
  )
}

export function hasMethodRole(annotations: readonly Recorded[]): boolean {
  return METHOD_ROLES.some(([kind]) => has(annotations, kind))
}

/** Checks a method's annotations, with those that it inherits. */
export function checkMethod(annotations: readonly Recorded[]): void {
  // A mapping alone is the usual case, and always right.
  if (annotations.length === 1 && has(annotations, RequestMapping)) return
  const [role, what, others] = METHOD_ROLES.find(([kind]) =>
    has(annotations, kind)
  ) as (typeof METHOD_ROLES)[number]
  refuseOthers(annotations, [role, Args, ...others], what)
  refuseRepeats(annotations, REPEATABLE_ON_METHODS)
  requireNames(annotations, InitBinder)
}

/** Checks a field, or a method that the plugin never calls. */
export function checkIdleMember(annotations: readonly Recorded[], isMethod: boolean): void {
  const unused = annotations.find((recorded) => isBuiltIn(recorded) && !isKind(recorded, Field))
  if (!unused) return
  throw misplacedError(
    isMethod
      ? `it has @${unused.name} but no mapping. Add one, such as @GetMapping()`
      : `@${unused.name} does not apply to a field or an accessor. Put it on a method, or on a method's parameter`
  )
}
