import type { ConversionService } from '../conversion/conversion-service.js'
import { splitAtCommas, TextTree, type Splitter } from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { adopt, mapInOrder, then, type Eventually } from '../eventually.js'
import type { Limits } from '../limits.js'
import { cached } from '../values.js'
import { BindingResult, sentValue } from './binding-result.js'
import { BindingRun, REJECTED } from './binding-run.js'
import { Checks } from './checks.js'
import { FieldFilter } from './field-filter.js'
import { keysOfField } from './field-patterns.js'
import { FormPaths, type FormValues } from './form-paths.js'
import { FormReaders } from './form-readers.js'
import { JsonReaders } from './json-readers.js'
import { pathText, stepsInto } from './paths.js'
import { WebDataBinder, type BinderRules } from './web-data-binder.js'

/** The class-validator groups that apply: none for every rule, or false for no validation. */
export type Groups = readonly string[] | false

/** Binds parsed JSON. `readText` gives what it was parsed from. */
export type JsonBinder = (input: unknown, readText?: () => string) => Eventually<BindingResult>

/** Binds a form, onto `existing` if there is one. */
export type FormBinder = (values: FormValues, existing?: unknown) => Eventually<BindingResult>

interface Plans {
  checks: Checks
  json: JsonReaders
  forms: Map<Splitter, FormReaders>
}

const NO_RULES = new WebDataBinder().rules

const isBlankItem = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '')
const isBlank = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(isBlankItem) : isBlankItem(value)

/** Makes binders. All that one factory makes share their plans, so each class is planned once. */
export class Binders {
  readonly #binders = new Map<JsonReaders | FormReaders, Map<ValueType, unknown>>()

  constructor(
    readonly conversion: ConversionService,
    private readonly limits: Limits,
    private readonly rules: BinderRules = NO_RULES,
    private readonly plans = new Map<string, Plans>()
  ) {}

  /** Binders that follow what `@InitBinder` methods have set. */
  following(rules: BinderRules): Binders {
    if (rules.converters.length === 0)
      return new Binders(this.conversion, this.limits, rules, this.plans)
    return new Binders(this.conversion.extendedBy(rules.converters), this.limits, rules)
  }

  forJson(type: ValueType, groups: Groups): JsonBinder {
    const { json } = this.#plansFor(groups)
    return this.#shared(json, type, () => this.#forParsed(type, groups, json))
  }

  /** Like `forJson`, for a value that the application made: instances pass as they are, and nothing is validated. */
  forValue(type: ValueType): JsonBinder {
    return this.#forParsed(type, false, this.#plansFor(false).json.forValues)
  }

  forForm(type: ValueType, groups: Groups, split: Splitter = splitAtCommas): FormBinder {
    const { checks, json, forms } = this.#plansFor(groups)
    const readers = cached(
      forms,
      split,
      () => new FormReaders(this.conversion, checks, json, split)
    )
    return this.#shared(readers, type, () => this.#forFlat(type, groups, readers))
  }

  /** Handlers that bind one type in one way share a binder. */
  #shared<Binder>(readers: JsonReaders | FormReaders, type: ValueType, make: () => Binder): Binder {
    return cached(
      cached(this.#binders, readers, () => new Map<ValueType, unknown>()),
      type,
      make
    ) as Binder
  }

  #forFlat(type: ValueType, groups: Groups, readers: FormReaders): FormBinder {
    const { read } = readers.for(type)
    const paths = new FormPaths(type, new FieldFilter(this.rules), this.limits)
    const required = this.#requiredFields(type)
    const finish = this.#finisher(type, groups)
    return (values, existing) => {
      const run = new BindingRun(this.limits)
      const tree = paths.toTree(values, run)
      for (const keys of required?.(tree, run) ?? []) {
        const node = keys.reduce<TextTree | undefined>(
          (parent, key) => parent?.children?.[key],
          tree
        )
        if (node) node.value = undefined
      }
      return finish(tree, run, run.issues.length, read(tree, run, 0, existing))
    }
  }

  #forParsed(type: ValueType, groups: Groups, readers: JsonReaders): JsonBinder {
    const { read } = readers.for(type)
    const filter = new FieldFilter(this.rules)
    const { restricts } = filter
    const required = this.#requiredFields(type)
    const finish = this.#finisher(type, groups)
    return (parsed, readText) => {
      const run = new BindingRun(this.limits, readText)
      const input = restricts ? filter.prune(parsed, type, run) : parsed
      required?.(input, run)
      return finish(input, run, run.issues.length, read(input, run, 0))
    }
  }

  #plansFor(groups: Groups): Plans {
    return cached(this.plans, JSON.stringify(groups), () => {
      const checks = new Checks(groups)
      return { checks, json: new JsonReaders(this.conversion, checks), forms: new Map() }
    })
  }

  /** Reports the binder's required fields that are blank, and gives their keys. */
  #requiredFields(
    type: ValueType
  ): ((input: unknown, run: BindingRun) => (readonly string[])[]) | undefined {
    if (this.rules.required.length === 0) return undefined
    const fields = this.rules.required.map((field) => {
      const steps = stepsInto(type, keysOfField(field))
      if (!steps)
        throw new StartupError(
          'FST_MVC_INVALID_PATTERN',
          `the binder requires "${field}", which is not a declared field. Declare it, or name the object in @InitBinder('name')`
        )
      return { keys: steps.map(({ key }) => key), path: pathText(steps) }
    })
    return (input, run) =>
      fields
        .filter(({ keys }) => isBlank(sentValue(input, keys)))
        .map(({ keys, path }) => {
          run.report(path, 'required', 'is required but missing', sentValue(input, keys))
          return keys
        })
  }

  /** What follows reading: validation, then the binder's validators. */
  #finisher(
    type: ValueType,
    groups: Groups
  ): (
    input: unknown,
    run: BindingRun,
    reported: number,
    read: unknown
  ) => Eventually<BindingResult> {
    const check = this.#plansFor(groups).checks.for(type)?.check
    const validators = groups === false ? [] : this.rules.validators

    function conclude(
      input: unknown,
      run: BindingRun,
      reported: number,
      target: unknown
    ): Eventually<BindingResult> {
      // A field that the binder reported before reading has that one error.
      const issues =
        reported === 0
          ? run.issues
          : run.issues.filter(
              ({ path }, index) =>
                index < reported ||
                !run.issues.slice(0, reported).some((earlier) => earlier.path === path)
            )
      const result = BindingResult.of(type, input, target, issues)
      if (validators.length === 0 || target === undefined) return result
      return then(
        mapInOrder(validators, (validate) => adopt(validate(target, result))),
        () => result
      )
    }

    return function finish(input, run, reported, read): Eventually<BindingResult> {
      if (read instanceof Promise) return read.then((value) => finish(input, run, reported, value))
      const settled = run.settle(read, run.issues.length, '')
      const target = settled === REJECTED ? undefined : settled
      const checked = target === undefined ? undefined : check?.(target, run)
      return checked instanceof Promise
        ? checked.then(() => conclude(input, run, reported, target))
        : conclude(input, run, reported, target)
    }
  }
}
