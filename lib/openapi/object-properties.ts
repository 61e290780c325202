import { StartupError } from '../errors.js'
import {
  isChosen,
  refine,
  type InputField,
  type ObjectModel,
  type OutputField,
  type TypeNode
} from '../types/node.js'
import { isCondition, rulesIn, type Rule } from '../types/rule.js'
import { isObject } from '../values.js'
import { orNull, withoutNull } from './combine.js'
import { defaultOf } from './default-value.js'
import type { Schema } from './model.js'
import { refusesAbsence, withRules } from './rule-keywords.js'
import { docKeywords, type Property, type View } from './schema-parts.js'
import { needsValue } from './standard-schemas.js'

type Describe = (node: TypeNode) => Schema

const demandValue = (rules: readonly Rule[]): boolean =>
  !rules.some(isCondition) && rules.some(refusesAbsence)

function isRequired(field: InputField, rules: readonly Rule[]): boolean {
  if (field.initial !== undefined) return false
  const isDemandedBySchema =
    field.type.kind === 'schema' && !field.isOptional && needsValue(field.type)
  return field.isRequired || demandValue(rules) || isDemandedBySchema
}

/** An initial object, such as `new Date()`, is not the same from one request to the next. */
function initialOf({ initial, type }: InputField): Schema {
  return isObject(initial) && !Array.isArray(initial) ? {} : defaultOf(initial, type)
}

function valueSchema(
  type: TypeNode,
  rules: readonly Rule[],
  isNullable: boolean,
  side: View['side'],
  describe: Describe
): Schema {
  if (rules.length === 0) return isNullable ? orNull(describe(type)) : describe(type)
  const whole = describe(type.isNullable ? refine(type, { isNullable: false }) : type)
  const schema = withRules(demandValue(rules) ? withoutNull(whole) : whole, rules, type, side)
  return isNullable ? orNull(schema) : schema
}

/** The fields that bind, under their names in the request. */
export function inputPropertiesOf(model: ObjectModel, view: View, describe: Describe): Property[] {
  const fields = [...model.input().fields.values()].filter((field) => isChosen(field, view.groups))
  return fields.map((field) => {
    const { name, type, takesNull } = field
    const rules = rulesIn(field.rules, view.groups)
    const isNullable = (type.isNullable === true || takesNull === 'always') && !demandValue(rules)
    const schema = valueSchema(type, rules, isNullable, 'input', describe)
    return {
      name,
      required: isRequired(field, rules),
      schema: { ...schema, ...initialOf(field), ...docKeywords(field.doc) }
    }
  })
}

/** By property. A class that is only written need not be one that could be bound. */
function boundFieldsOf(model: ObjectModel): Map<string, InputField> {
  try {
    const fields = model.bindsBy === 'nothing' ? [] : [...model.input().fields.values()]
    return new Map(fields.map((field) => [field.property, field]))
  } catch (error) {
    if (!(error instanceof StartupError)) throw error
    return new Map()
  }
}

/** A transform may give anything, unless it runs on the way in too, where rules judge it. */
const isReplaced = ({ transforms, rules }: OutputField, { groups }: View): boolean =>
  transforms.some((each) => isChosen(each, groups) && (each.isOneWay || rules.length === 0))

/** The declared properties that are written, under the names that they are written with. */
export function outputPropertiesOf(model: ObjectModel, view: View, describe: Describe): Property[] {
  const { fields, mentioned, hidesOthers, isComplete } = model.output()
  // Without the source, only the way in tells of initial values and of what must be there.
  const bound = isComplete ? undefined : boundFieldsOf(model)

  function toProperty(field: OutputField): Property {
    const { name, rules } = field
    const words = docKeywords(field.doc)
    if (isReplaced(field, view)) return { name, required: false, schema: words }
    const twin = bound?.get(field.property)
    const type = twin && field.type.kind === 'unknown' ? twin.type : field.type
    const schema = valueSchema(type, rules, field.type.isNullable === true, 'output', describe)
    return {
      name,
      required: twin ? isRequired(twin, rules) : isComplete && !field.isOptional,
      schema: { ...schema, ...(twin && initialOf(twin)), ...words }
    }
  }

  const isWritten = (field: OutputField): boolean =>
    isChosen(field, view.groups) && (!field.isComputed || field.isExposed || isComplete)
  const onlyInWords = (isComplete || hidesOthers ? [] : [...mentioned]).map(([name, doc]) => ({
    name,
    required: false,
    schema: docKeywords(doc)
  }))
  return [...[...fields.values()].filter(isWritten).map(toProperty), ...onlyInWords]
}

/** Those of what the toJSON of `owner` gives. Undefined where its decorators change none. */
export function jsonPropertiesOf(
  json: ObjectModel,
  owner: ObjectModel,
  view: View,
  describe: Describe
): Property[] | undefined {
  const { fields, hidden } = owner.output()
  const isHidden = (name: string): boolean => {
    const field = fields.get(name)
    return field ? !isChosen(field, view.groups) : hidden.has(name)
  }
  const isTransformed = (name: string): boolean => {
    const field = fields.get(name)
    return field !== undefined && isReplaced(field, view)
  }
  const names = [...json.output().fields.keys()]
  if (!names.some((name) => isHidden(name) || isTransformed(name))) return undefined
  return outputPropertiesOf(json, view, describe)
    .filter(({ name }) => !isHidden(name))
    .map((each) => (isTransformed(each.name) ? { ...each, schema: {}, required: false } : each))
}
