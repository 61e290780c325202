import { hasHiddenState } from '../reflection/class-source.js'
import { classOf, isObject, isPlainObject, type Class } from '../values.js'

type Copier = () => unknown

/**
 * Asked of each instance of an application's class, and of whatever cannot be copied. True leaves
 * it shared.
 */
type Sharing = (instance: object, canCopy: boolean) => boolean

function leafCopier(value: object): Copier | undefined {
  if (value instanceof Intl.Locale) return () => value
  if (value instanceof URL) return () => new URL(value)
  if (Buffer.isBuffer(value)) return () => Buffer.from(value)
  return value instanceof Date || value instanceof RegExp || ArrayBuffer.isView(value)
    ? () => structuredClone(value)
    : undefined
}

/** Plans a deep copy that keeps classes. */
export function copierOf(
  value: unknown,
  isShared: Sharing,
  parents: readonly object[] = []
): Copier {
  if (!isObject(value)) return () => value
  const leaf = leafCopier(value)
  if (leaf) return leaf
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map
  const isData = isCollection || isPlainObject(value)
  const canCopy = !parents.includes(value) && (isData || !hasHiddenState(classOf(value) as Class))
  if (!(isData && canCopy) && isShared(value, canCopy)) return () => value

  const inner = (item: unknown): Copier => copierOf(item, isShared, [...parents, value])
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...(value as Iterable<unknown>)].map(inner)
    return value instanceof Set
      ? () => new Set(items.map((copy) => copy()))
      : () => items.map((copy) => copy())
  }
  const entries = (
    value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value)
  ).map(([key, item]) => [key, inner(item)] as const)
  const copyEntries = (): [string, unknown][] => entries.map(([key, copy]) => [key, copy()])
  if (value instanceof Map) return () => new Map(copyEntries())
  const prototype = Object.getPrototypeOf(value) as object | null
  return () => Object.setPrototypeOf(Object.fromEntries(copyEntries()), prototype) as unknown
}
