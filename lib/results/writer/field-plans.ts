import {
  isChosen,
  type ObjectModel,
  type OutputField,
  type Transform,
  type TypeNode
} from '../../types/node.js'
import { isSubclass, type Class } from '../../values.js'
import { authorityInside, isClosed, type Authority, type Expectation } from './expectations.js'

/** One model that has a say in how an object is written. */
interface View {
  readonly model: ObjectModel
  readonly by: Authority
  readonly isReturned?: boolean
  /** Whether it lets out nothing but its fields. */
  readonly isExclusive: boolean
}

/** How one property is written. */
export interface FieldPlan {
  readonly property: string
  readonly name: string
  readonly expectations: readonly Expectation[]
  /** What `@Type` says. It holds for what the transforms give, too. */
  readonly hint: TypeNode | undefined
  readonly transforms: readonly Transform[]
  /** Whether it has `@Expose`, under which a method is called. */
  readonly isExposed: boolean
  /** Whether it is written even where it is no own key, as a getter is not. */
  readonly isAlwaysRead: boolean
  /** Whether it is left out where it is no own key, though a type declares it. */
  readonly isOwnOnly: boolean
  /** The declared class whose getter or method gives it, where a row stands for an instance. */
  readonly computedBy: Class | undefined
}

/** How objects of one class are written where these things are declared of them. */
export interface ObjectPlan {
  /** The properties that something is said of, and that leave. */
  readonly fields: ReadonlyMap<string, FieldPlan>
  readonly hidden: ReadonlySet<string>
  /**
   * What becomes of any other property: it is `written`, `unexposed` by `@Exclude()` on a class, or
   * `undeclared` by the source.
   */
  readonly others: 'written' | 'unexposed' | 'undeclared'
  readonly otherExpectations: readonly Expectation[]
}

/** As in `password?: never` or `Record<string, never>`, which say that nothing is there. */
const hasNoValue = (node: TypeNode): boolean =>
  node.kind === 'literal' && node.values.length === 0 && !node.isNullable

const closes = ({ model, by }: Pick<View, 'model' | 'by'>): boolean =>
  isClosed(model, by) && (model.rest === undefined || hasNoValue(model.rest))

const isEmptyRecord = ({ node, by }: Expectation): boolean =>
  by === 'source' && node.kind === 'map' && hasNoValue(node.value)

const NOTHING: ObjectPlan = {
  fields: new Map(),
  hidden: new Set(),
  others: 'undeclared',
  otherExpectations: []
}

function toView(model: ObjectModel, by: Authority): View {
  return { model, by, isExclusive: model.output().hidesOthers || closes({ model, by }) }
}

/** An instance's own class comes first where it extends a declared one, and otherwise last. */
function viewsOf(expectations: readonly Expectation[], own: ObjectModel | undefined): View[] {
  const declared = expectations.flatMap(({ node, by, isReturned }) =>
    node.kind === 'object' ? [{ ...toView(node.model, by), isReturned }] : []
  )
  if (!own) return declared
  const isAncestor = ({ model }: View): boolean =>
    model.class !== undefined && isSubclass(own.class, model.class)
  if (!declared.some(isAncestor)) return [...declared, toView(own, 'instance')]
  const addsSomething = (view: View): boolean =>
    !isAncestor(view) || view.model === own || isClosed(view.model, view.by)
  return [toView(own, 'instance'), ...declared.filter(addsSomething)]
}

/** For a row that stands for an instance, whose toJSON would give other fields and not this one. */
function isLeftOutOfJson(model: ObjectModel, property: string): boolean {
  const { json, fields } = model.output()
  if (json?.kind !== 'object' || json.model.rest) return false
  const given = json.model.output().fields
  const type = given.get(property)?.type
  return [...given.keys()].some((name) => fields.has(name)) && (!type || hasNoValue(type))
}

function hides(view: View, property: string, groups: readonly string[]): boolean {
  const { fields, hidden } = view.model.output()
  const field = fields.get(property)
  if (!field) return hidden.has(property) || view.isExclusive
  if (!isChosen(field, groups)) return true
  return view.by !== 'instance' && (hasNoValue(field.type) || isLeftOutOfJson(view.model, property))
}

/** Whether the class works the field out from the others, so that a row need not have it. */
export const isMadeFromRow = ({ isExposed, isComputed, transforms }: OutputField): boolean =>
  isExposed && (isComputed || transforms.length > 0)

/** The views that have a say. A row's type has none in what a class in `@Returns` adds to it. */
function judgesOf(
  property: string,
  views: readonly View[],
  own: ObjectModel | undefined
): readonly View[] {
  const isAdded = views.some(({ model, isReturned }) => {
    const field = isReturned ? model.output().fields.get(property) : undefined
    return field && isMadeFromRow(field) && model.class && !isSubclass(own?.class, model.class)
  })
  const mentions = ({ model }: View): boolean =>
    model.output().fields.has(property) || model.output().hidden.has(property)
  return isAdded ? views.filter((view) => view.isReturned === true || mentions(view)) : views
}

/** The types that maps and index signatures give to a key. */
function keyedExpectations(all: readonly Expectation[], property?: string): Expectation[] {
  return all.flatMap(({ node, by }) => {
    if (node.kind === 'map') return [{ node: node.value, by }]
    if (node.kind !== 'object' || node.model.rest === undefined) return []
    const isField = property !== undefined && node.model.output().fields.has(property)
    return isField ? [] : [{ node: node.model.rest, by }]
  })
}

function planField(
  property: string,
  views: readonly View[],
  keyed: readonly Expectation[],
  groups: readonly string[]
): FieldPlan {
  const declarations = views.flatMap((view): (View & { field: OutputField })[] => {
    const field = view.model.output().fields.get(property)
    return field ? [{ ...view, field }] : []
  })
  const fields = declarations.map(({ field }) => field)
  // OpenAPI shows a name from source, so the class of the instance cannot change it.
  const fromSource = declarations.filter(({ model, by }) => isClosed(model, by))
  const naming =
    fromSource.length > 0 ? declarations.filter(({ by }) => by !== 'instance') : declarations
  const computing = declarations.find(
    ({ field, by }) => field.isComputed && field.isExposed && by !== 'instance'
  )
  const typed = declarations.map(({ field, model, by, isReturned }) => ({
    node: field.type,
    isReturned,
    by: authorityInside(model, by)
  }))
  const transformLists = fields.map(({ transforms }) =>
    transforms.filter((one) => isChosen(one, groups))
  )
  const isExposed = fields.some((field) => field.isExposed)
  return {
    property,
    name: naming.find(({ field }) => field.name !== property)?.field.name ?? property,
    expectations: [...typed, ...keyed],
    hint: fields.find(({ hint }) => hint !== undefined)?.hint,
    // Two models often have one class's decorators, and a transform must run once.
    transforms: transformLists.find((list) => list.length > 0) ?? [],
    isExposed,
    isAlwaysRead: isExposed || fromSource.length > 0,
    isOwnOnly: !isExposed && fields.some((field) => field.isOwnOnly),
    computedBy: computing?.model.class
  }
}

function fateOfOthers(views: readonly View[]): ObjectPlan['others'] {
  if (views.some(closes)) return 'undeclared'
  return views.some(({ isExclusive }) => isExclusive) ? 'unexposed' : 'written'
}

/**
 * A property leaves only if each declared type, and the object's own class, lets it. With
 * `isOfJson` the plan is for what a toJSON gives, whose new keys `@Exclude()` on a class lets pass.
 */
export function planObject(
  expectations: readonly Expectation[],
  own: ObjectModel | undefined,
  groups: readonly string[],
  isOfJson = false
): ObjectPlan {
  if (expectations.some(isEmptyRecord)) return NOTHING
  const views = viewsOf(expectations, own).map((view) =>
    isOfJson && view.by === 'instance' ? { ...view, isExclusive: false } : view
  )
  // The declared types come first, so that they give the order of the fields.
  const ordered = views.toSorted((one, other) => Number(closes(other)) - Number(closes(one)))
  const outputs = ordered.map(({ model }) => model.output())
  const properties = new Set(outputs.flatMap(({ fields, hidden }) => [...fields.keys(), ...hidden]))
  const fields = new Map<string, FieldPlan>()
  const hidden = new Set<string>()
  for (const property of properties) {
    const judges = judgesOf(property, views, own)
    if (judges.some((view) => hides(view, property, groups))) hidden.add(property)
    else {
      fields.set(
        property,
        planField(property, views, keyedExpectations(expectations, property), groups)
      )
    }
  }
  const otherExpectations = keyedExpectations(expectations)
  return { fields, hidden, others: fateOfOthers(views), otherExpectations }
}
