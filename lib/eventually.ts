/** A value, or anything that can be awaited for it: what an application's callback may return. */
export type MaybePromise<T> = T | PromiseLike<T>

/** A value, or a native promise of it when something really was asynchronous. */
export type Eventually<T> = T | Promise<T>

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    typeof (value as PromiseLike<unknown>).then === 'function'
  )
}

/**
 * Makes a foreign thenable a native promise, so that the rest of the code needs only `instanceof`.
 */
export function adopt<T>(value: MaybePromise<T>): Eventually<T> {
  return isThenable(value) ? Promise.resolve(value) : value
}

/** `await` for a value that is usually there already. */
export function then<T, R>(value: Eventually<T>, next: (value: T) => Eventually<R>): Eventually<R> {
  return value instanceof Promise ? value.then(next) : next(value)
}

/** Runs an application's callback, and gives both a throw and a rejection to `recover`. */
export function attempt<T, R>(
  action: () => MaybePromise<T>,
  recover: (error: unknown) => R
): Eventually<T | R> {
  try {
    const result = adopt(action())
    return result instanceof Promise ? result.catch(recover) : result
  } catch (error) {
    return recover(error)
  }
}

/** Maps one item after another, waiting only for the steps that return a promise. */
export function mapInOrder<T, R>(
  items: readonly T[],
  step: (item: T, index: number) => Eventually<R>,
  results: R[] = []
): Eventually<R[]> {
  for (let index = results.length; index < items.length; index++) {
    const result = step(items[index] as T, index)
    if (result instanceof Promise) {
      return result.then((value: R) => {
        results.push(value)
        return mapInOrder(items, step, results)
      })
    }
    results.push(result)
  }
  return results
}

/** Runs a generator that yields promises. It stays synchronous if the generator never yields. */
export function drive<T>(steps: Generator<Promise<unknown>, T>, sent?: unknown): Eventually<T> {
  const step = steps.next(sent)
  return step.done ? step.value : step.value.then((value) => drive(steps, value))
}
