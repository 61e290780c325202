import { once, type Class } from '../values.js'
import { ClassDeclarations } from './declarations.js'
import type { NodeSource } from './from/stated.js'
import { classInput, plainInput } from './input-model.js'
import type { ObjectModel } from './node.js'
import { classOutput, plainOutput } from './output-model.js'
import type { ObjectSignature } from './signatures.js'

export function classModel(
  type: Class,
  signature: ObjectSignature | undefined,
  graph: NodeSource
): ObjectModel {
  const declared = new ClassDeclarations(type, 'in')
  const bindsBy = once((): ObjectModel['bindsBy'] => {
    if (declared.declaresFields) return 'decorators'
    const hasData = signature?.properties().some(({ isComputed }) => !isComputed)
    return hasData && !declared.excludesAll ? 'signature' : 'nothing'
  })
  const rest = once(() => signature?.rest?.())
  return {
    name: signature?.name ?? type.name,
    doc: signature?.doc,
    class: type,
    get bindsBy() {
      return bindsBy()
    },
    get rest() {
      return rest()
    },
    input: once(() => classInput(declared, signature, graph)),
    output: once(() => classOutput(type, signature, graph))
  }
}

export function plainModel(signature: ObjectSignature, graph: NodeSource): ObjectModel {
  const rest = once(() => signature.rest?.())
  return {
    name: signature.name,
    doc: signature.doc,
    class: undefined,
    bindsBy: 'signature',
    get rest() {
      return rest()
    },
    input: once(() => plainInput(signature, graph)),
    output: once(() => plainOutput(signature, graph))
  }
}
