import type ts from 'typescript'
import { formOf } from '../../types/from/typescript-data.js'
import { notesOf, type Described, type DescribedForm, type Fault } from './described.js'
import type { Entry } from './type-reader.js'

/** A fault, with where it is and the properties that lead to it. */
export interface FoundFault {
  readonly message: string
  readonly node: ts.Node
  readonly path: readonly string[]
}

interface Step {
  readonly type: Described
  readonly node: ts.Node
  readonly path: readonly string[]
  /** It is in a class that a converter may make, or in a field that may not bind. */
  readonly mayNotBind: boolean
}

export interface Purpose {
  /** Otherwise the type is that of a result. */
  readonly isInput: boolean
  readonly hasConverters: boolean
}

function childrenOf(form: DescribedForm, { isInput }: Purpose): (Described | undefined)[] {
  if ('list' in form) return [form.list]
  if ('set' in form) return [form.set]
  if ('tuple' in form) return [...form.tuple, form.rest]
  if ('record' in form) return [form.key, form.record]
  if ('map' in form) return [form.key, form.map]
  if ('union' in form) return form.union
  if ('properties' in form) return isInput ? [form.rest] : [form.rest, form.json]
  return 'opaque' in form && !isInput ? [form.written] : []
}

function counts(fault: Fault, isClass: boolean, purpose: Purpose): boolean {
  if (!purpose.isInput) return fault.stopsResults === true
  return fault.stopsConverters === true || !(isClass && purpose.hasConverters)
}

/** What keeps a type from its purpose. Where that depends on the running app, start-up decides. */
export function faultsIn(
  type: Described,
  usedAt: ts.Node,
  entries: ReadonlyMap<string, Entry>,
  purpose: Purpose
): FoundFault[] {
  const found: FoundFault[] = []
  const visited = new Set<string>()
  const steps: Step[] = [{ type, node: usedAt, path: [], mayNotBind: false }]
  for (const step of steps) {
    const form = formOf(step.type)
    if (purpose.isInput && step.mayNotBind) continue
    if ('ref' in form) {
      const target = visited.has(form.ref) ? undefined : entries.get(form.ref)?.form
      visited.add(form.ref)
      if (target) steps.push({ ...step, type: target })
      continue
    }
    const { fault, isClass = false } = notesOf(form)
    if (fault && counts(fault, isClass, purpose)) {
      found.push({ message: fault.message, node: fault.node ?? step.node, path: step.path })
    }
    for (const child of childrenOf(form, purpose)) if (child) steps.push({ ...step, type: child })
    for (const [name, property] of Object.entries('properties' in form ? form.properties : {})) {
      const { declaration = step.node, mayNotBind = false } = notesOf(property)
      steps.push({
        type: property.type,
        node: declaration,
        path: [...step.path, name],
        mayNotBind: mayNotBind || (isClass && purpose.hasConverters)
      })
    }
  }
  return found
}
