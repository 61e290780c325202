import type ts from 'typescript'
import { formOf } from '../../types/from/typescript-data.js'
import { cached } from '../../values.js'
import { constrained, MARK } from './constraints.js'
import {
  flag,
  forEachReference,
  notesOf,
  refined,
  unfit,
  type Described,
  type DescribedForm
} from './described.js'
import { docOf } from './docs.js'
import { emptyLiteralType } from './empty-literals.js'
import { builtInType, fastifyNameOf, opaqueType } from './library-types.js'
import { literalsOf, templatePattern } from './literals.js'
import { objectType } from './objects.js'
import type { Describe, Project } from './project.js'
import type { TypeNames } from './type-names.js'
import { unionType } from './unions.js'
import { isWrittenAsData, writtenFormOf } from './written-types.js'

/** A type that has a name, or contains itself. Others are written where they are used. */
export interface Entry {
  /** What refers to it until the keys are chosen. */
  readonly id: string
  readonly name: string
  readonly type: ts.Type
  readonly declaration: ts.Node | undefined
  /** Where it was first met. */
  readonly usedAt: ts.Node
  /** For an instance of a generic type: the entry in which it was first met. */
  readonly parent: Entry | undefined
  /** It is what a result has of an opaque type, and has no form until a result leads to it. */
  readonly isWrittenForm: boolean
  form?: DescribedForm
}

const PRIMITIVES = [
  ['String', 'string'],
  ['Number', 'number'],
  ['Boolean', 'boolean'],
  ['BigInt', 'bigint'],
  // An enum whose members are computed.
  ['Enum', 'number'],
  ['Any', 'unknown'],
  ['Unknown', 'unknown']
] as const

/** How often one declaration may lead to a new generic instance, on one path. */
const MAX_EXPANSIONS = 8
const MAX_INLINE_DEPTH = 48

const endless = (name: string, node?: ts.Node): DescribedForm =>
  unfit(name, `${name} expands for ever. Let it refer to itself with the same type arguments`, {
    node,
    stopsResults: true
  })

/** Turns the compiler's types into data. */
export class TypeReader {
  readonly entries = new Map<string, Entry>()
  readonly #byType = new Map<ts.Type, Entry>()
  readonly #writtenForms = new Map<ts.Type, Entry>()
  /** The unnamed types that are being described, outermost first. */
  readonly #open = new Set<ts.Type>()
  #current: Entry | undefined

  constructor(
    private readonly project: Project,
    private readonly names: TypeNames
  ) {}

  /** An entry is only referred to here. `finish` describes it. */
  readonly describe: Describe = (type, usedAt) => {
    const known = this.#byType.get(type)
    if (known) return { ref: known.id }
    const simple = this.#simpleType(type, usedAt)
    if (simple) return simple
    if (this.#open.has(type)) return this.#refer(type, usedAt)
    if (this.#open.size > MAX_INLINE_DEPTH) return endless('this type')

    this.#open.add(type)
    const described = this.#compoundType(type, usedAt)
    this.#open.delete(type)
    const entry = this.#byType.get(type)
    return entry ? { ref: entry.id } : described
  }

  /** Describes the entries, and those that they lead to. */
  finish(): void {
    for (const entry of this.entries.values()) if (!entry.isWrittenForm) this.#fill(entry)
  }

  /** Describes all that these types of results lead to, the written forms among it. */
  finishResults(results: unknown): void {
    const reached = new Set<Entry>()
    const reach = ({ ref }: { ref: string }): unknown => reached.add(this.entries.get(ref) as Entry)
    forEachReference(results, reach)
    for (const entry of reached) {
      this.#fill(entry)
      forEachReference(entry.form, reach)
    }
  }

  #fill(entry: Entry): void {
    if (entry.form || this.#isCutOff(entry)) return
    const { consulted, files } = this.project
    const { name, declaration } = entry
    const owner = files.ownerOf(declaration?.getSourceFile().fileName)
    const usedAt = declaration && owner === 'project' ? declaration : entry.usedAt
    consulted.add(usedAt.getSourceFile())
    this.#current = entry
    const body = this.#bodyOf(entry, usedAt)
    this.#current = undefined
    const doc = owner === 'platform' ? undefined : docOf(declaration)
    entry.form ??= { name, ...(doc && { doc }), ...formOf(body) }
  }

  #bodyOf({ type, isWrittenForm }: Entry, usedAt: ts.Node): Described {
    const { project, describe } = this
    if (isWrittenForm) return writtenFormOf(project, type, usedAt, describe)
    if (project.facts.has(type, 'Union')) {
      return unionType(project, project.compiler.membersOf(type), usedAt, describe)
    }
    return (
      this.#markedType(type, usedAt) ??
      builtInType(project, type, usedAt, describe) ??
      objectType(project, type, usedAt, describe)
    )
  }

  #isCutOff({ parent }: Entry): boolean {
    return parent !== undefined && ('opaque' in (parent.form ?? {}) || this.#isCutOff(parent))
  }

  #simpleType(type: ts.Type, usedAt: ts.Node): Described | undefined {
    const { compiler, facts, problems } = this.project
    if (facts.has(type, 'Any') && compiler.isErrorType(type)) {
      problems.add(
        usedAt,
        'the compiler cannot resolve this type, so nothing would be checked. Mend the import or the name that it comes from, or write the type out'
      )
    }
    if (facts.has(type, 'Literal') && !facts.has(type, 'Union')) {
      return literalsOf(this.project, [type], usedAt)
    }
    const primitive = PRIMITIVES.find(([name]) => facts.has(type, name))
    if (primitive) return primitive[1]
    if (facts.has(type, 'Null')) return { values: [], nullable: true }
    if (facts.has(type, 'Undefined', 'Void') || facts.isNever(type)) return { values: [] }
    if (facts.has(type, 'TemplateLiteral', 'StringMapping')) {
      return { is: 'string', pattern: `^${templatePattern(this.project, type)}$` }
    }
    if (facts.has(type, 'NonPrimitive')) {
      return { union: [{ list: 'unknown' }, { record: 'unknown' }] }
    }
    if (facts.has(type, 'ESSymbolLike')) {
      return unfit('symbol', 'a request cannot carry a symbol. Declare a string or a literal')
    }
    if (facts.has(type, 'Object', 'Union', 'Intersection')) return undefined
    const bound = compiler.checker.getBaseConstraintOfType(type)
    if (bound && bound !== type && !facts.has(bound, 'Unknown')) return this.describe(bound, usedAt)
    return unfit(
      'generic',
      'it depends on a type parameter that nothing fills. Declare a concrete type, or fill the parameter in a subclass'
    )
  }

  #compoundType(type: ts.Type, usedAt: ts.Node): Described {
    const { project, describe } = this
    if (project.facts.has(type, 'Union')) return this.#union(type, usedAt)
    if (project.facts.isCallable(type)) {
      return unfit('function', 'a request cannot carry a function. Declare the data that is sent')
    }
    if (project.facts.emptyBracesOf(type) === 'inferred') {
      return emptyLiteralType(project, type, usedAt, describe)
    }
    const special =
      this.#markedType(type, usedAt) ??
      builtInType(project, type, usedAt, describe) ??
      opaqueType(project, type)
    if (special) return this.#withWrittenForm(special, type, usedAt)
    const naming = this.names.namingOf(type)
    const isRecord =
      naming?.symbol.name === 'Record' && project.files.ownerOfSymbol(naming.symbol) === 'platform'
    if (naming && !isRecord) return this.#refer(type, usedAt)
    return objectType(project, type, usedAt, describe)
  }

  #union(type: ts.Type, usedAt: ts.Node): Described {
    const { compiler, facts } = this.project
    const members = compiler.membersOf(type)
    const present = members.filter((member) => !facts.has(member, 'Null', 'Undefined'))
    const isBoolean = present.every((member) => facts.has(member, 'BooleanLiteral'))
    if (present.length > 1 && !isBoolean) {
      if (this.names.namingOf(type)) return this.#refer(type, usedAt)
      // `Payment | undefined` has no name, but `Payment` has.
      const core = present.length < members.length && compiler.checker.getNonNullableType(type)
      if (core && facts.has(core, 'Union') && this.names.namingOf(core)) {
        const isNullable = members.some((member) => facts.has(member, 'Null'))
        return refined(this.describe(core, usedAt), flag('nullable', isNullable))
      }
    }
    return unionType(this.project, members, usedAt, this.describe)
  }

  /** A value or list that is joined to constraints, or to a brand of the application's. */
  #markedType(type: ts.Type, usedAt: ts.Node): Described | undefined {
    const { project } = this
    const { compiler, facts } = project
    const parts = facts.partsOf(type)
    const marksIn = (part: ts.Type): string[] =>
      facts.hasObjectFlag(part, 'Mapped')
        ? facts
            .propertiesOf(part)
            .map(({ name }) => name)
            .filter((name) => name.startsWith(MARK))
        : []
    const marks = parts.flatMap(marksIn)
    if (parts.length === 1 && marks.length === 0) return undefined
    if (fastifyNameOf(project, type)) return undefined
    const hasOpenBound = (part: ts.Type): boolean =>
      facts.hasObjectFlag(part, 'Mapped') &&
      compiler
        .indexSignaturesOf(part)
        .some(({ key }) => (key as ts.TemplateLiteralType).texts?.[0]?.startsWith(MARK))
    if (parts.some(hasOpenBound)) {
      return unfit('constraint', 'a constraint needs a literal. Write one, as in Min<1>')
    }
    // The items of `A[] & B[]` are both.
    const isList = (part: ts.Type): boolean =>
      /^(?:Readonly)?Array$/.test(facts.nameIn('platform', part) ?? '')
    const [items] = parts.filter(isList).length > 1 ? compiler.indexSignaturesOf(type) : []
    if (items) return constrained({ list: this.describe(items.value, usedAt) }, marks)
    for (const part of parts) {
      const base = facts.has(part, 'Object')
        ? (builtInType(project, part, usedAt, this.describe) ?? opaqueType(project, part))
        : this.describe(part, usedAt)
      if (base) return constrained(base, marks)
    }
    return marks.length > 0 ? constrained({ properties: {} }, marks) : undefined
  }

  #withWrittenForm(described: Described, type: ts.Type, usedAt: ts.Node): Described {
    if (!notesOf(described).mayBeData || !isWrittenAsData(this.project, type)) return described
    const entry = cached(this.#writtenForms, type, () => this.#addEntry(type, usedAt, true))
    return { ...formOf(described), written: { ref: entry.id } }
  }

  #refer(type: ts.Type, usedAt: ts.Node): Described {
    const entry = this.#addEntry(type, usedAt, false)
    this.#byType.set(type, entry)
    return { ref: entry.id }
  }

  #addEntry(type: ts.Type, usedAt: ts.Node, isWrittenForm: boolean): Entry {
    const { compiler, facts } = this.project
    const naming = this.names.namingOf(type)
    const isFinite = naming?.typeArguments.length === 0
    const isOwnName = naming && !/^(?:Readonly)?Array$/.test(naming.symbol.name)
    const name = naming ? this.names.nameOf(type) : 'Nested'
    const entry: Entry = {
      id: `${name}#${this.entries.size}`,
      name,
      type,
      usedAt,
      isWrittenForm,
      declaration: isOwnName
        ? compiler
            .declarationsOf(naming.symbol)
            .toSorted((one, other) => facts.compareDeclarations(one, other))[0]
        : undefined,
      parent: isFinite ? undefined : this.#current
    }
    this.entries.set(entry.id, entry)
    this.#stopExpansion(entry)
    return entry
  }

  /** `Nest<T> { deeper?: Nest<T[]> }` makes a new type at every level. */
  #stopExpansion(entry: Entry): void {
    const repeats: Entry[] = []
    for (let step: Entry | undefined = entry; step; step = step.parent) {
      if (step.usedAt === entry.usedAt && step.declaration === entry.declaration) repeats.push(step)
    }
    if (repeats.length < MAX_EXPANSIONS) return
    const first = repeats.at(-1) as Entry
    const start = first.parent?.declaration === first.declaration ? (first.parent ?? first) : first
    start.form = endless(start.name, entry.usedAt)
  }
}
