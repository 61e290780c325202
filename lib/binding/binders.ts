import type { Converters } from '../conversion/converters.js'
import { UNNAMED, type Audience, type Subject } from '../conversion/field-errors.js'
import { asTree, firstOf, type SentText, type TextTree } from '../conversion/text-tree.js'
import type { Doubts } from '../doubts.js'
import type { Eventually } from '../eventually.js'
import type { TypeNode } from '../types/node.js'
import type { Groups } from '../types/rule.js'
import { isScalar, partsOf, type InputSearch } from '../types/traits.js'
import { cached, isObject, ownValue, type Dictionary } from '../values.js'
import { BindingResult, type BoundType } from './binding-result.js'
import { BindingRun, type RunSettings } from './binding-run.js'
import { FieldFilter } from './field-filter.js'
import { finisher, type Finish } from './finisher.js'
import { FormPaths, type FormValues } from './form-paths.js'
import type { Occasion, Requester } from './occasion.js'
import { Family, FORM_STYLE, PLAIN_STYLE } from './read/family.js'
import { SchemaInput, type TextStyle } from './read/schema-input.js'
import type { Planner } from './read/syntax.js'
import { withBlankAsAbsent } from './read/text-slots.js'
import type { Reader } from './reader.js'
import { requiredFields } from './required-fields.js'
import { uploadSearch } from './upload-search.js'
import { WebDataBinder, type BinderRules } from './web-data-binder.js'

export interface BinderSettings extends RunSettings {
  readonly doubts?: Doubts
  audienceOf?(requester: Requester): Audience
}

export interface BinderOptions {
  /** Default: every rule applies. */
  readonly groups?: Groups
  /** Default: the value is the whole input, and has no name. */
  readonly subject?: Subject
}

export interface TextOptions extends BinderOptions {
  /** Default: that of a form where there are paths, else the plain one. */
  readonly style?: TextStyle
  readonly isOptional?: boolean
  /** Whether empty text is no value, whatever the type, since a default stands in for it. */
  readonly hasDefault?: boolean
}

export type Binder<Input> = (input: Input, occasion: Occasion) => Eventually<BindingResult>

/**
 * Binds one value. `readQuickly` gives the value for text that is plainly right, and else
 * undefined.
 */
export interface TextBinder<Input> extends Pick<Reader<SentText>, 'readQuickly'> {
  readonly bind: Binder<Input>
}

const NO_RULES = new WebDataBinder().rules

/** Makes binders. All that one factory makes share their plans, so each type is planned once. */
export class Binders {
  readonly #filter: FieldFilter
  readonly #uploads: InputSearch

  constructor(
    readonly converters: Converters,
    readonly settings: BinderSettings,
    private readonly rules: BinderRules = NO_RULES,
    private readonly families = new Map<string, Family>()
  ) {
    this.#filter = new FieldFilter(rules, converters)
    this.#uploads = uploadSearch(converters)
  }

  /** Binders that follow what `@InitBinder` methods have set. */
  following(rules: BinderRules): Binders {
    const families = rules.converters.length === 0 ? this.families : undefined
    return new Binders(this.converters.extendedBy(rules.converters), this.settings, rules, families)
  }

  /**
   * Whether reading the type runs the application's code, which may be async or give other answers
   * later.
   */
  callsOut(node: TypeNode): boolean {
    return this.#familyFor(false).values.suspends(node)
  }

  /** Whether an upload could end up anywhere in a value of the type, or be made into part of it. */
  takesFiles(node: TypeNode): boolean {
    return this.#uploads.finds(node)
  }

  /** For parsed JSON. With a subject's name, the value is that key of the input. */
  forJson(node: TypeNode, options: BinderOptions = {}): Binder<unknown> {
    return this.#forParsed(node, options, this.#familyFor(options.groups).json)
  }

  /** For parsed JSON that edits an existing object, as a form does. */
  forJsonEdits(node: TypeNode, options: BinderOptions): Binder<unknown> {
    return this.#forParsed(node, options, this.#familyFor(options.groups).embedded)
  }

  /**
   * For a value that the application made: instances pass as they are, and nothing is validated.
   */
  forValue(node: TypeNode): Binder<unknown> {
    return this.#forParsed(node, { groups: false }, this.#familyFor(false).values)
  }

  /** For a query or a form. With a subject's name, the value is what was sent under that name. */
  forForm(node: TypeNode, options: TextOptions = {}): TextBinder<FormValues> {
    const name = options.subject?.name || undefined
    const binders = name === undefined ? this : this.#forNamed(node)
    const paths = new FormPaths(node, binders.#filter, this.settings.limits, name)
    const { bindTree, readQuickly } = binders.#forTree(node, { style: FORM_STYLE, ...options })
    return {
      readQuickly,
      bind: (values, occasion) => {
        const run = this.#start(occasion)
        return bindTree(paths.toTree(values, run), run, occasion)
      }
    }
  }

  /** Makes a form into the data that JSON of the type would hold. Nothing is judged yet. */
  formAsData(node: TypeNode): (values: FormValues) => unknown {
    const paths = new FormPaths(node, this.#filter, this.settings.limits)
    const outline = node.kind === 'schema' ? node.outline : node
    return (values) => {
      const run = new BindingRun(this.settings)
      return new SchemaInput(FORM_STYLE, run).of(outline, paths.toTree(values, run), 0)
    }
  }

  /** For the text of one value, or the values of a repeated name. */
  forText(node: TypeNode, options: TextOptions = {}): TextBinder<SentText | undefined> {
    const { bindTree, readQuickly } = this.#forNamed(node).#forTree(node, {
      style: PLAIN_STYLE,
      ...options
    })
    return {
      readQuickly,
      bind: (sent, occasion) => bindTree(asTree(sent as SentText), this.#start(occasion), occasion)
    }
  }

  /**
   * For one value of any kind: text is converted as a parameter's is, and an instance passes as it
   * is.
   */
  forAnyValue(node: TypeNode, subject?: Subject): Binder<unknown> {
    const options = { subject, groups: false } as const
    const fromText = this.converters.readsFromText(node)
      ? this.forText(node, options).bind
      : undefined
    const { read } = this.#familyFor(false).values.for(node)
    const finish = this.#finisher(node, options)
    const isList = node.kind === 'list'
    return (value, occasion) => {
      const items: unknown = isList && value instanceof Set ? [...value] : value
      const isText =
        typeof items === 'string' ||
        (isList && Array.isArray(items) && items.every((item) => typeof item === 'string'))
      if (isText && fromText) return fromText(items, occasion)
      const run = this.#start(occasion)
      const input = isList && !isObject(items) && !this.converters.has(node) ? [items] : items
      return finish(input, run, 0, read(input, run, 0), occasion)
    }
  }

  /** A result for a value that needs no binding. */
  resultOf(node: TypeNode, target: unknown, { requester }: Occasion): BindingResult {
    return BindingResult.of(
      { node, paths: this.#filter.paths, subject: UNNAMED },
      undefined,
      target,
      [],
      this.#audienceFor(requester)
    )
  }

  /** The rules about fields are for objects. Any other value has only the converters. */
  #forNamed(node: TypeNode): Binders {
    const { converters } = this
    const isFilled = (part: TypeNode): boolean =>
      converters.readsFields(part) && !converters.makesFromText(part)
    const parts = node.kind === 'object' ? [node] : partsOf(node)
    const hasFields = this.rules === NO_RULES || parts.some(isFilled)
    return hasFields ? this : new Binders(this.converters, this.settings, NO_RULES, this.families)
  }

  #start({ skipsConverters }: Occasion): BindingRun {
    const run = new BindingRun(this.settings)
    if (skipsConverters) run.skipsConverters = true
    return run
  }

  #forTree(
    node: TypeNode,
    options: TextOptions & { style: TextStyle }
  ): Pick<Reader<SentText>, 'readQuickly'> & {
    bindTree: (tree: TextTree, run: BindingRun, occasion: Occasion) => Eventually<BindingResult>
  } {
    const { style, isOptional = false, hasDefault = false } = options
    const planner = this.#familyFor(options.groups).textIn(style)
    const own = planner.for(node)
    const asField = style.readsJson
      ? withBlankAsAbsent({ type: node, rules: [], isOptional, initial: undefined }, own)
      : own
    const { read, readQuickly } = planner.syntax.inSlot(node, asField)
    const required = requiredFields(node, this.rules.required, this.#filter.paths)
    const finish = this.#finisher(node, options)
    const takesOne = node.kind !== 'list' && node.kind !== 'schema'
    const isLeftToDefault = ({ value, children, isBare, isList }: TextTree): boolean => {
      if (!hasDefault || children || isList || (isBare && !isScalar(node, 'string'))) return false
      return value === undefined || (takesOne ? firstOf(value) : value) === ''
    }
    return {
      readQuickly,
      bindTree(tree, run, occasion) {
        for (const keys of (tree.isEmpty ? undefined : required?.(tree, run)) ?? []) {
          const blank = keys.reduce<TextTree | undefined>(
            (parent, key) => parent?.children?.[key],
            tree
          )
          if (blank) blank.value = undefined
        }
        const reported = run.issues.length
        return finish(
          tree,
          run,
          reported,
          isLeftToDefault(tree) ? undefined : read(tree, run, 0, occasion.existing),
          occasion
        )
      }
    }
  }

  #forParsed(node: TypeNode, options: BinderOptions, planner: Planner<unknown>): Binder<unknown> {
    const { read } = planner.for(node)
    const filter = this.#filter
    const key = options.subject?.name || undefined
    const required = requiredFields(node, this.rules.required, this.#filter.paths)
    const finish = this.#finisher(node, options)
    return (parsed, occasion) => {
      const run = this.#start(occasion)
      const sent = key === undefined ? parsed : ownValue(parsed, key)
      const input = filter.restricts ? filter.prune(sent, node, run) : sent
      const parent: Dictionary | undefined = key === undefined ? undefined : { [key]: input }
      run.parsed = parent ?? input
      run.readText = occasion.readText
      required?.(input, run)
      const reported = run.issues.length
      return finish(
        input,
        run,
        reported,
        read(input, run, parent ? 1 : 0, occasion.existing, parent, key),
        occasion
      )
    }
  }

  #familyFor(groups: Groups = []): Family {
    return cached(
      this.families,
      JSON.stringify(groups),
      () => new Family(this.converters, groups, this.settings.doubts)
    )
  }

  #audienceFor(requester: Requester | undefined): (() => Audience | undefined) | undefined {
    return requester && (() => this.settings.audienceOf?.(requester))
  }

  #finisher(node: TypeNode, { groups, subject = UNNAMED }: BinderOptions): Finish {
    const check = this.#familyFor(groups).checks.for(node)?.check
    const validators = groups === false ? [] : this.rules.validators
    const type: BoundType = { node, paths: this.#filter.paths, subject }
    return finisher(type, check, validators, (requester) => this.#audienceFor(requester))
  }
}
