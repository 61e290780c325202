import { StartupError } from '../../errors.js'
import { cached, once, type Class } from '../../values.js'
import { TypeGraph } from '../graph.js'
import {
  orNull,
  refine,
  scalarNode,
  UNKNOWN,
  type Constraints,
  type Doc,
  type ObjectModel,
  type ObjectNode,
  type TypeNode
} from '../node.js'
import {
  ABSOLUTE_URL,
  BIGINT,
  BOOLEAN,
  DATE,
  day,
  FILE,
  INTEGER,
  LOCALE,
  NUMBER,
  STRING
} from '../scalars.js'
import type { ObjectSignature, PropertySignature, ResultSignature } from '../signatures.js'
import { unionOf } from '../union.js'
import {
  COMMAND,
  formOf,
  type ClassGetter,
  type CollectionData,
  type DocData,
  type Keyword,
  type ObjectData,
  type OpaqueData,
  type PropertyData,
  type Refinements,
  type ResultData,
  type TypeData,
  type TypeForm
} from './typescript-data.js'

const KEYWORDS: Record<Keyword, TypeNode> = {
  string: scalarNode(STRING),
  number: scalarNode(NUMBER),
  integer: scalarNode(INTEGER),
  bigint: scalarNode(BIGINT),
  boolean: scalarNode(BOOLEAN),
  date: scalarNode(DATE),
  day: scalarNode(day()),
  url: scalarNode(ABSOLUTE_URL),
  locale: scalarNode(LOCALE),
  file: scalarNode(FILE),
  unknown: UNKNOWN
}

const CONSTRAINTS = [
  'min',
  'max',
  'minLength',
  'maxLength',
  'pattern',
  'format',
  'minItems',
  'maxItems'
] as const

/** `mismatch` says where the module and the code disagree. */
export function staleTypes(mismatch: string, options?: ErrorOptions): StartupError {
  return new StartupError(
    'FST_MVC_STALE_TYPES',
    `the module in the option \`types\` is out of date: ${mismatch}.\nRun \`${COMMAND}\` before you compile`,
    { ...options, isLocated: true }
  )
}

/** Undefined where the class is not exported, or its declaration has not run yet. */
export function classFrom(getter: ClassGetter | undefined): Class | undefined {
  try {
    const value = getter?.()
    return typeof value === 'function' ? (value as Class) : undefined
  } catch {
    return undefined
  }
}

export function docFrom(data: DocData | undefined): Doc | undefined {
  if (!data) return undefined
  return { summary: data.summary, description: data.description, isDeprecated: data.deprecated }
}

export function constraintsFrom(form: Refinements): Constraints | undefined {
  const stated = CONSTRAINTS.filter((name) => form[name] !== undefined)
  if (stated.length === 0) return undefined
  const valueOf = (name: (typeof CONSTRAINTS)[number]): unknown => {
    const value = form[name]
    return (name === 'min' || name === 'max') && typeof value === 'string' ? BigInt(value) : value
  }
  return Object.fromEntries(stated.map((name) => [name, valueOf(name)]))
}

function requireClass(getter: ClassGetter, name: string): Class {
  const type = classFrom(getter)
  if (type) return type
  throw staleTypes(
    `the class of ${name} is no longer exported, or is declared only after the plugin is registered`
  )
}

/** A class that was not looked into, such as a package's, still binds by its decorators. */
function opaqueNode(data: OpaqueData, graph: TypeGraph): TypeNode {
  const { opaque: name, reason } = data
  const type = classFrom(data.global ? () => Reflect.get(globalThis, name) as unknown : data.class)
  if (type && !data.global && graph.modelOf(type).bindsBy === 'decorators') return graph.of(type)
  return { kind: 'opaque', name, class: type, reason }
}

/** The name of an object type that is written in place. */
const UNNAMED = 'object'

/** Translates the types in a module of `fastify-web-mvc types`, each when it is first needed. */
export class DescribedTypes {
  readonly graph = new TypeGraph((type) => this.#signatureOfClass(type))
  /** The key of each class that is described as such. */
  readonly classes = new Map<Class, string>()
  readonly #nodes = new Map<string, TypeNode>()
  readonly #signatures = new Map<string, ObjectSignature>()

  constructor(private readonly entries: Readonly<Record<string, TypeForm>>) {
    for (const [key, form] of Object.entries(entries)) {
      const type = 'properties' in form && !form.generic ? classFrom(form.class) : undefined
      if (type && !this.classes.has(type)) this.classes.set(type, key)
    }
  }

  /** The form that a type has, behind any reference. */
  resolve(type: TypeData): TypeForm {
    const form = formOf(type)
    return 'ref' in form ? (this.entries[form.ref] as TypeForm) : form
  }

  nodeOf(type: TypeData): TypeNode {
    if (typeof type === 'string') return KEYWORDS[type]
    const node = this.#bareNodeOf(type)
    const constraints = constraintsFrom(type)
    const checked = constraints ? refine(node, { constraints }) : node
    return type.nullable ? orNull(checked) : checked
  }

  /** Most results are translated only when they are first written or documented. */
  resultOf({ body, failure, items, bareItems, inferred }: ResultData): ResultSignature {
    const lazily = (type: TypeData | undefined): (() => TypeNode | undefined) =>
      once(() => (type === undefined ? undefined : this.nodeOf(type)))
    const [bodyNode, itemsNode] = [lazily(body), lazily(items)]
    return {
      isInferred: inferred === true,
      failure: lazily(failure)(),
      bareItems: lazily(bareItems)(),
      get body() {
        return bodyNode()
      },
      get items() {
        return itemsNode()
      }
    }
  }

  #bareNodeOf(form: TypeForm): TypeNode {
    if ('is' in form) return KEYWORDS[form.is]
    if ('ref' in form) return cached(this.#nodes, form.ref, (key) => this.#entryNode(key))
    if ('properties' in form) return this.#objectNode(form, this.#signature(form, UNNAMED))
    if ('opaque' in form) return this.#opaqueNode(form)
    if ('union' in form) return unionOf(form.union.map((member) => this.nodeOf(member)))
    if ('values' in form) {
      return { kind: 'literal', values: [...form.values, ...(form.bigints ?? []).map(BigInt)] }
    }
    return this.#collectionNode(form)
  }

  #opaqueNode(form: OpaqueData): TypeNode {
    const node = opaqueNode(form, this.graph)
    const { written } = form
    if (written === undefined) return node
    const writtenNode = once(() => this.nodeOf(written))
    return refine(node, {
      get writtenAs() {
        return writtenNode()
      }
    })
  }

  /** What it holds is behind getters, since an alias may contain itself. */
  #collectionNode(form: CollectionData): TypeNode {
    const lazily = (type: TypeData): (() => TypeNode) => once(() => this.nodeOf(type))
    if ('tuple' in form) {
      const items = once(() => form.tuple.map((item) => this.nodeOf(item)))
      const rest = form.rest === undefined ? undefined : lazily(form.rest)
      return {
        kind: 'tuple',
        required: form.required,
        get items() {
          return items()
        },
        get rest() {
          return rest?.()
        }
      }
    }
    if ('list' in form || 'set' in form) {
      const item = lazily('list' in form ? form.list : form.set)
      return {
        kind: 'list',
        isSet: 'set' in form,
        splits: true,
        get item() {
          return item()
        }
      }
    }
    const value = lazily('record' in form ? form.record : form.map)
    const key = form.key === undefined ? undefined : lazily(form.key)
    return {
      kind: 'map',
      isRecord: 'record' in form,
      get key() {
        return key?.()
      },
      get value() {
        return value()
      }
    }
  }

  #entryNode(key: string): TypeNode {
    const form = this.entries[key] as TypeForm
    const name = form.name ?? key
    if ('properties' in form) return this.#objectNode(form, this.#entrySignature(key))
    const node = this.nodeOf(form)
    return node.kind === 'object' ? node : refine(node, { name, doc: docFrom(form.doc) })
  }

  /** The command cannot always tell whether a field binds. Start-up refuses it if it does. */
  #objectNode({ unfit }: ObjectData, signature: ObjectSignature): ObjectNode {
    const node = this.graph.objectOf(signature)
    if (unfit === undefined || signature.class) return node
    const input = (): never => {
      throw new StartupError('FST_MVC_UNSUPPORTED_CLASS', `${unfit}, and run \`${COMMAND}\``)
    }
    const model = Object.create(node.model, { input: { value: input } }) as ObjectModel
    return { kind: 'object', model }
  }

  #signatureOfClass(type: Class): ObjectSignature | undefined {
    const key = this.classes.get(type)
    return key === undefined ? undefined : this.#entrySignature(key)
  }

  #entrySignature(key: string): ObjectSignature {
    const form = this.entries[key] as ObjectData & Refinements
    return cached(this.#signatures, key, () => this.#signature(form, form.name ?? key))
  }

  #signature(form: ObjectData & Refinements, name: string): ObjectSignature {
    const { rest, json } = form
    return {
      name,
      doc: docFrom(form.doc),
      class: form.class && requireClass(form.class, name),
      isExact: form.exact,
      isPartial: form.partial,
      properties: once(() =>
        Object.entries(form.properties).map(([property, data]) =>
          this.#property(name, property, data)
        )
      ),
      rest: rest === undefined ? undefined : () => this.nodeOf(rest),
      json: json === undefined ? undefined : () => this.nodeOf(json)
    }
  }

  #property(owner: string, property: string, data: PropertyData): PropertySignature {
    return {
      property,
      type: this.nodeOf(data.type),
      isOptional: data.optional === true,
      isMadeRequired: data.madeRequired,
      isOwnOnly: data.ownOnly,
      isComputed: data.computed,
      declaredBy: data.declaredBy && requireClass(data.declaredBy, `${owner}.${property}`),
      doc: docFrom(data.doc)
    }
  }
}
