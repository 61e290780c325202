import { missing, Rejection } from '../../conversion/issue.js'
import { rejectThrown } from '../../conversion/thrown.js'
import { attempt } from '../../eventually.js'
import { isChosen, type InputField, type ObjectModel, type TypeNode } from '../../types/node.js'
import { judgesSentText } from '../../types/rule-kinds.js'
import { rulesIn } from '../../types/rule.js'
import { isObject, type Dictionary } from '../../values.js'
import { CLEARED, REJECTED, type BindingRun } from '../binding-run.js'
import type { FieldPlan } from '../generated/fill.js'
import type { Read, Reader } from '../reader.js'
import { layoutOf } from './lists.js'
import { withNullRule } from './nulls.js'
import { withSizeRules } from './size-rules.js'
import type { Planner } from './syntax.js'
import { transformingReader } from './transforms.js'

function reportMissing(node: TypeNode, object: unknown, run: BindingRun): undefined {
  if (!isObject(object) || node.kind !== 'object' || node.model.bindsBy !== 'decorators') return
  for (const { property, name, type, isRequired, hasSetter, position, initial } of node.model
    .input()
    .fields.values()) {
    if (!isRequired || hasSetter || position !== undefined) continue
    const mark = run.issues.length
    if (object[property] === undefined) {
      run.report(missing('', type))
      run.note(object, property, REJECTED)
    } else if (isObject(initial) && !(type.kind === 'object' && type.model === node.model)) {
      reportMissing(type, object[property], run)
    }
    run.nest(mark, `.${name}`)
  }
}

/** What still has to be done for a field that was not sent, if anything. */
function absentReader<Input>(
  field: InputField,
  reader: Reader<Input>,
  isTransformed: boolean,
  planner: Planner<Input>
): Read<undefined> | undefined {
  const { type } = field
  // A schema decides about an absent value, and class-transformer runs an exposed field's
  // @Transform.
  if (isTransformed ? field.isExposed : type.kind === 'schema' && !field.isOptional) {
    const absent = (isTransformed ? undefined : planner.syntax.absent) as Input
    return (_input, run, depth, current, parent) =>
      current === undefined ? reader.read(absent, run, depth, current, parent) : undefined
  }
  if (!isObject(field.initial) || field.isOptional || !planner.readsFields(type)) return undefined
  // An initial object stays as it is, but it must have its own required fields.
  return (_input, run, _depth, current) => reportMissing(type, current, run)
}

/** The field gets what a new instance has. */
function resetter(
  { property, initial, hasSetter }: InputField,
  model: ObjectModel
): FieldPlan['reset'] {
  const create = (): Dictionary | undefined =>
    model.class ? new (model.class as new () => Dictionary)() : model.input().create?.()
  return (target) => {
    if (initial !== undefined) target[property] = create()?.[property]
    else if (hasSetter) target[property] = undefined
    else Reflect.deleteProperty(target, property)
  }
}

function setterCaller({ property }: InputField, isStrict: boolean): FieldPlan['callSetter'] {
  return (target, value) => {
    if (value === undefined || value === CLEARED || value instanceof Rejection) return value
    return attempt(
      () => (target[property] = value),
      (error) => rejectThrown(value, error, isStrict)
    )
  }
}

function ownReader<Input>(
  field: InputField,
  model: ObjectModel,
  planner: Planner<Input>
): Reader<Input> {
  const reader = withSizeRules(field, model, planner.for(field.type), planner)
  return planner.syntax.isText
    ? reader
    : withNullRule(field, reader as Reader, planner.family.groups)
}

export function planField<Input>(
  field: InputField,
  model: ObjectModel,
  planner: Planner<Input>
): FieldPlan {
  const { syntax, family } = planner
  const { type } = field
  const transforms = field.transforms.filter((transform) => isChosen(transform, family.groups))
  const isTransformed = transforms.length > 0
  const inner = isTransformed
    ? transformingReader(field, model, transforms, planner)
    : ownReader(field, model, planner)
  const reader = syntax.inField(field, inner, isTransformed)
  const readAbsent = absentReader(field, reader, isTransformed, planner)
  const read: Read<Input | undefined> = (input, ...rest) =>
    input === undefined ? readAbsent?.(undefined, ...rest) : reader.read(input, ...rest)
  const layout = layoutOf(type, planner)
  const textOf = (input: Input | undefined, run: BindingRun, parent: object): unknown =>
    input === undefined ? undefined : syntax.textOf(input, field, layout, run, parent)
  return {
    field,
    reader: readAbsent ? { read, suspends: reader.suspends } : reader,
    readsAbsent: readAbsent !== undefined,
    textOf: rulesIn(field.rules, family.groups).some((rule) => judgesSentText(rule, type))
      ? textOf
      : undefined,
    callSetter: field.hasSetter ? setterCaller(field, family.converters.isStrict) : undefined,
    reset: resetter(field, model)
  }
}
