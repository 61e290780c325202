import type { Doubt } from '../doubts.js'
import {
  contradicts,
  declaredClassOf,
  describeContradiction,
  statedFormOf
} from './contradiction.js'
import { explainErasure, offerMends } from './from/metadata.js'
import { unknownType } from './from/stated.js'
import { decoratorOf, lineMeeting } from './rule-hints.js'
import { isImpossible } from './rule-kinds.js'
import { isNesting } from './rule.js'
import type { Declarations, Settled } from './settle.js'
import { alternativesOf, isBindable, itemOf } from './traits.js'
import { fieldText } from './type-text.js'

/** The decorator that states the type, and leaves the field as required as it is. */
function fieldStating(example: string, { stated }: Declarations, settled: Settled): string {
  const { name, required } = stated[0]?.options ?? {}
  const hasNoSay = stated.length === 0 && settled.rules.length === 0
  return fieldText(example, { name, required: hasNoSay ? false : required })
}

function untypedMessage(property: string, all: Declarations, settled: Settled): string {
  const { type } = settled
  const collection =
    type.kind === 'list' ? (type.isSet ? Set : Array) : type.kind === 'map' ? Map : undefined
  const erased =
    all.emitted.type === undefined && !all.emitted.hasMetadata && all.initial === undefined
      ? undefined
      : collection
  const cause = explainErasure(erased ?? all.emitted.type, all.emitted.hasMetadata)
  const isNested = settled.rules.some(isNesting) && !all.mapping?.transforms.length
  const line = isNested
    ? `@Type(() => TheClass) ${property}`
    : `${fieldStating(statedFormOf(collection), all, settled)} ${property}`
  return `${cause}.${offerMends(line)}`
}

/** A field of no known type starts only where a rule or a transform may be all that was meant. */
export function refuseUntyped(property: string, all: Declarations, settled: Settled): void {
  if (settled.typeFrom !== 'none' || all.mapping?.transforms.length) return
  if (settled.rules.length === 0 || settled.rules.some(isNesting)) {
    throw unknownType(untypedMessage(property, all, settled))
  }
}

function contradictionIn(
  property: string,
  all: Declarations,
  settled: Settled
): string | undefined {
  const { type, typeFrom, hint } = settled
  const isHinted = typeFrom !== 'stated' && hint !== undefined && !all.mapping?.transforms.length
  const declared = declaredClassOf(all.emitted.type, all.signature?.type)
  if ((typeFrom !== 'stated' && !isHinted) || !contradicts(type, declared)) return undefined
  const stated = statedFormOf(declared)
  const decorator = isHinted ? `@Type(() => ${stated})` : fieldStating(stated, all, settled)
  return describeContradiction(declared, property, type, `${decorator} ${property}`)
}

/**
 * What is doubtful about a field that binds. `classHasRules` says whether any field beside it has
 * some.
 */
export function doubtsAbout(
  owner: string,
  property: string,
  all: Declarations,
  settled: Settled,
  classHasRules: boolean
): Doubt[] {
  const doubts: Doubt[] = []
  const add = (code: Doubt['code'], message: string): void => {
    doubts.push({ code, message, place: `${owner}.${property}` })
  }
  const { type, typeFrom, rules } = settled

  if (typeFrom === 'none') {
    add(
      'FST_MVC_UNTYPED_FIELD',
      `a client can send it any value, since ${untypedMessage(property, all, settled)}\nFor any JSON, the type is t.unknown`
    )
  }
  const contradiction = contradictionIn(property, all, settled)
  if (contradiction) add('FST_MVC_CONTRADICTORY_TYPE', contradiction)
  const isTransformed = Boolean(all.mapping?.transforms.length)
  const impossible = all.rules.find((rule) => isImpossible(rule, type, isTransformed))
  if (impossible) {
    const line = lineMeeting(impossible, property, type, (example, isErased) =>
      isErased || typeFrom !== 'declaration' ? fieldStating(example, all, settled) : undefined
    )
    add(
      'FST_MVC_IMPOSSIBLE_RULE',
      `no value of its type can meet ${decoratorOf(impossible)}. Remove the rule, or write ${line}`
    )
  }
  if (classHasRules && rules.length === 0 && all.stated.length === 0) {
    const rule = alternativesOf(itemOf(type) ?? type).some(isBindable)
      ? '@ValidateNested()'
      : '@Allow()'
    add(
      'FST_MVC_UNVALIDATED_FIELD',
      `a client can set it, though it has no rule; NestJS's whitelist would strip it. To keep clients out, write @Exclude({ toClassOnly: true }) ${property}. To let them in, write ${rule} ${property}`
    )
  }
  return doubts
}
