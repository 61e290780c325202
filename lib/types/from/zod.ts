import type { StandardSchemaV1 } from '@standard-schema/spec'
import { types } from 'node:util'
import { cached, isObject, type Dictionary } from '../../values.js'

/*
 * zod starts an async refinement or transform and may then drop its promise, or one made from it:
 * when `~standard.validate` first tries to be synchronous, and when one part fails beside another.
 * A rejection would end the process. So in a schema with functions of the application's, these and
 * each part's parser are wrapped, to mark their promises as handled. zod still sees a rejection
 * wherever it waits for it.
 */

type Validate = StandardSchemaV1.Props['validate']
type Callback = (...args: unknown[]) => unknown

interface ZodSchema extends StandardSchemaV1 {
  safeParseAsync(
    value: unknown
  ): Promise<{ data?: unknown; error?: StandardSchemaV1.FailureResult }>
}

/** The wrapped functions, with whether each is known to give promises. */
const watched = new WeakMap<object, { isAsync: boolean }>()

function watch(holder: unknown, key: string, isAsync: boolean): { isAsync: boolean }[] {
  const callback = isObject(holder) ? (holder[key] as Callback | undefined) : undefined
  if (typeof callback !== 'function') return []
  const known = watched.get(callback)
  if (known) return [known]
  const state = { isAsync: isAsync || types.isAsyncFunction(callback) }
  function watching(this: unknown, ...args: unknown[]): unknown {
    const result = callback?.apply(this, args)
    if (!(result instanceof Promise)) return result
    state.isAsync = true
    result.catch(() => undefined)
    return result
  }
  watched.set(watching, state)
  Reflect.set(holder as object, key, watching)
  return [state]
}

/** Getters that build new schemas on each call have no end. */
const MAX_VISITED = 10_000

const watchedLazily = new WeakSet<object>()

/** zod 3 calls a lazy schema's getter for each value, and may get a new schema each time. */
function watchLazily(definition: Dictionary): void {
  if (watchedLazily.has(definition)) return
  watchedLazily.add(definition)
  const getter = definition.getter as () => object
  function getWatched(): object {
    const schema = getter()
    if (!watchedLazily.has(schema)) watchAll(schema)
    watchedLazily.add(schema)
    return schema
  }
  definition.getter = getWatched
}

function watchAll(schema: object): { isAsync: boolean }[] {
  const states: { isAsync: boolean }[] = []
  const visited = new Set<unknown>([schema])
  let hasLazyPart = false
  for (const part of visited as Set<Dictionary>) {
    const internals = part._zod as Dictionary | undefined
    const definition = (internals?.def ?? part._def) as Dictionary | undefined
    if (definition?.check === 'custom') {
      states.push(...watch(internals, 'check', types.isAsyncFunction(definition.fn)))
    }
    for (const key of ['transform', 'refinement']) {
      states.push(...watch(definition?.effect ?? definition, key, false))
    }
    if (definition?.typeName === 'ZodLazy') {
      watchLazily(definition)
      hasLazyPart = true
    }
    if (visited.size > MAX_VISITED) break
    const children =
      definition?.type === 'lazy' ? [internals?.innerType] : childrenOf(definition ?? part)
    for (const child of children) if (isObject(child)) visited.add(child)
  }
  if (states.length > 0 || hasLazyPart) (visited as Set<Dictionary>).forEach(watchParser)
  return states
}

function watchParser(part: Dictionary): void {
  watch(part._zod, 'run', false)
  watch(part._zod, 'parse', false)
  watch(part, '_parse', false)
}

/** A default is left unread: it is a getter that calls the application. */
function childrenOf(holder: Dictionary): unknown[] {
  return Object.keys(holder)
    .filter((key) => key !== 'defaultValue')
    .map((key) => {
      const value = holder[key]
      return typeof value === 'function' && key === 'shape' ? (value as Callback)() : value
    })
}

function zodValidator(schema: ZodSchema): Validate {
  const states = watchAll(schema)
  const { validate } = schema['~standard']
  if (states.length === 0) return validate
  // Unlike `validate`, this starts each refinement once.
  const validateAsync: Validate = (value) =>
    schema
      .safeParseAsync(value)
      .then(({ data, error }) => (error ? { issues: error.issues } : { value: data }))
  const isAsync = (): boolean => states.some((state) => state.isAsync)
  return (value) => {
    if (isAsync()) return validateAsync(value)
    const result = validate(value)
    // zod 3 takes the promise of a `preprocess` for the value itself.
    return result instanceof Promise || !isAsync() ? result : validateAsync(value)
  }
}

const validators = new WeakMap<StandardSchemaV1, Validate>()

/** The schema's `validate`, made safe where the schema is zod's. */
export function validatorOf(schema: StandardSchemaV1): Validate {
  return cached(validators, schema, () => {
    const standard = schema['~standard']
    const isZod = standard.vendor === 'zod' && 'safeParseAsync' in schema
    return isZod ? zodValidator(schema as ZodSchema) : (value) => standard.validate(value)
  })
}
