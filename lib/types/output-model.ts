import { StartupError } from '../errors.js'
import { cached, type Class } from '../values.js'
import { ClassDeclarations, signatureAlone } from './declarations.js'
import { apiPropertiesOf, apiPropertyDoc } from './from/api-property.js'
import type { NodeSource } from './from/stated.js'
import { descriptorOf } from './instances.js'
import { orNull, UNKNOWN, type OutputField, type OutputModel } from './node.js'
import { settle, type Declarations, type Settled } from './settle.js'
import type { ObjectSignature, PropertySignature } from './signatures.js'

/** A class that is only written need not be one that could be bound. */
function settleLeniently(
  all: Declarations,
  graph: NodeSource
): Pick<Settled, 'type' | 'hint' | 'rules' | 'isOptional'> {
  try {
    const settled = settle(all, graph)
    return settled.takesNull === 'never' ? settled : { ...settled, type: orNull(settled.type) }
  } catch (error) {
    if (!(error instanceof StartupError)) throw error
    return { type: UNKNOWN, hint: undefined, rules: all.rules, isOptional: true }
  }
}

/** Gathers what is written of one object, and what is not. */
class OutputList {
  readonly fields = new Map<string, OutputField>()
  readonly hidden = new Set<string>()
  readonly unhonoured: { place: string; message: string }[] = []

  constructor(private readonly graph: NodeSource) {}

  add(
    property: string,
    signature: PropertySignature | undefined,
    declared: ClassDeclarations | undefined
  ): void {
    const all = declared?.of(property, signature) ?? signatureAlone(signature as PropertySignature)
    const { mapping } = all
    if (mapping?.isExcluded || (declared?.excludesAll && !mapping?.isExposed)) {
      this.hidden.add(property)
      return
    }
    const message = mapping?.unhonoured()
    if (message) this.unhonoured.push({ place: `${declared?.type.name}.${property}`, message })
    const { type, hint, rules, isOptional } = settleLeniently(all, this.graph)
    this.fields.set(property, {
      property,
      type,
      hint,
      rules,
      name: mapping?.name ?? property,
      doc: apiPropertyDoc(declared?.type, property, signature?.doc),
      isOptional: isOptional || signature?.isOptional === true,
      isExposed: mapping?.isExposed === true,
      isOwnOnly: signature?.isOwnOnly === true,
      isComputed: declared
        ? descriptorOf(declared.type, property) !== undefined
        : signature?.isComputed === true,
      groups: mapping?.groups ?? [],
      transforms: mapping?.transforms ?? []
    })
  }
}

/** How instances of a class, and rows that stand for them, are written. */
export function classOutput(
  type: Class,
  signature: ObjectSignature | undefined,
  graph: NodeSource
): OutputModel {
  const declared = new ClassDeclarations(type, 'out')
  const signatures = new Map(signature?.properties().map((each) => [each.property, each]))
  const list = new OutputList(graph)
  for (const property of new Set([
    ...signatures.keys(),
    ...declared.fields,
    ...declared.excluded
  ])) {
    list.add(property, signatures.get(property), declared)
  }
  const { fields, hidden, unhonoured } = list
  const mentioned = apiPropertiesOf(type).filter((name) => !fields.has(name) && !hidden.has(name))
  return {
    fields,
    hidden,
    mentioned: new Map(mentioned.map((name) => [name, apiPropertyDoc(type, name)])),
    unhonoured,
    hidesOthers: declared.excludesAll,
    isComplete: signature !== undefined,
    json: signature?.json?.() ?? ('toJSON' in Object(type.prototype) ? UNKNOWN : undefined)
  }
}

/** How plain objects are written. A property that comes from a class is written as it is there. */
export function plainOutput(signature: ObjectSignature, graph: NodeSource): OutputModel {
  const list = new OutputList(graph)
  const classes = new Map<Class, ClassDeclarations>()
  for (const each of signature.properties()) {
    const declared =
      each.declaredBy &&
      cached(classes, each.declaredBy, (type) => new ClassDeclarations(type, 'out'))
    list.add(
      each.property,
      signature.isPartial ? { ...each, isOptional: true, isMadeRequired: false } : each,
      declared
    )
  }
  const { fields, hidden, unhonoured } = list
  const json = signature.json?.()
  return {
    fields,
    hidden,
    unhonoured,
    json,
    mentioned: new Map(),
    isExact: signature.isExact,
    hidesOthers: false,
    isComplete: true
  }
}
