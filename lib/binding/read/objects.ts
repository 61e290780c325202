import { ANY_OBJECT } from '../../conversion/expectation.js'
import { mismatch, Rejection } from '../../conversion/issue.js'
import { at } from '../../errors.js'
import { then } from '../../eventually.js'
import { isChosen, type ObjectModel, type ObjectNode } from '../../types/node.js'
import { isObject, setOwn, type Dictionary } from '../../values.js'
import { generateFill, type Fill } from '../generated/fill.js'
import type { Reader } from '../reader.js'
import { planField } from './fields.js'
import { entriesReader } from './maps.js'
import { nullJudge } from './nulls.js'
import type { Planner } from './syntax.js'

/** Also reads the keys that an index signature stands for. */
function withRest<Input>(fill: Fill, model: ObjectModel, planner: Planner<Input>): Fill {
  if (!model.rest || model.bindsBy === 'decorators') return fill
  const readEntries = entriesReader({ value: model.rest, isRecord: true }, planner)
  const { fields, hidden } = model.output()
  const named = new Set([...model.input().fields.keys(), ...fields.keys(), ...hidden])
  const isMember = (key: string): boolean =>
    named.has(key) || (model.class !== undefined && key in model.class.prototype)
  return (input, run, depth, current) =>
    then(fill(input, run, depth, current), (target) => {
      if (target instanceof Rejection) return target
      const sent = Object.entries(input as Dictionary<Input>).filter(([key]) => !isMember(key))
      const entries = new Map<unknown, unknown>()
      return then(readEntries(sent, input, entries, run, depth), (rejection) => {
        for (const [key, value] of entries) setOwn(target as Dictionary, key as string, value)
        return rejection ?? target
      })
    })
}

export function planFill<Input>(model: ObjectModel, planner: Planner<Input>): Fill {
  const { groups, doubts } = planner.family
  const input = model.input()
  for (const doubt of input.doubts) doubts?.flag(doubt)
  const chosen = [...input.fields.values()].filter((field) => isChosen(field, groups))
  const fields = chosen.map((field) =>
    at(`${model.name}.${field.property}`, () => planField(field, model, planner))
  )
  const fill = generateFill({
    type: model.class,
    input,
    fields,
    judgeNulls: nullJudge(chosen, groups)
  })
  return withRest(fill, model, planner)
}

export function objectReader<Input>(
  node: ObjectNode,
  fill: Fill,
  planner: Planner<Input>
): Reader<Input> {
  const { syntax } = planner
  const { edits, isText } = syntax
  const expected = isText ? ({ expected: 'fields' } as const) : ANY_OBJECT
  return {
    suspends: planner.suspends(node),
    read(input, run, depth, current) {
      const value = syntax.valueOf(input)
      if (value !== undefined && value !== '') return mismatch(value, expected)
      const entries = syntax.entriesOf(input)
      return (
        entries &&
        fill(
          entries,
          run,
          syntax.descend(depth, run),
          edits && isObject(current) ? current : undefined
        )
      )
    }
  }
}
