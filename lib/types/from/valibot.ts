import type { Dictionary } from '../../values.js'

/** The public properties of a valibot schema that tell its structure. */
interface Valibot {
  type: string
  entries?: Dictionary<Valibot>
  wrapped?: Valibot
  item?: Valibot
  items?: Valibot[]
  value?: Valibot
  rest?: Valibot
  options?: unknown[]
  literal?: unknown
  default?: unknown
  pipe?: { type: string; kind: string; requirement?: unknown }[]
  getter?: (input: unknown) => Valibot
}

const OPTIONAL = new Set(['optional', 'exact_optional', 'nullish', 'undefinedable'])

const BOUNDS: Partial<Record<string, Partial<Record<string, string>>>> = {
  number: {
    min_value: 'minimum',
    max_value: 'maximum',
    gt_value: 'exclusiveMinimum',
    lt_value: 'exclusiveMaximum'
  },
  string: { min_length: 'minLength', max_length: 'maxLength' },
  array: { min_length: 'minItems', max_length: 'maxItems' }
}
const FORMATS: Partial<Record<string, string>> = {
  email: 'email',
  uuid: 'uuid',
  url: 'uri',
  iso_date: 'date',
  iso_timestamp: 'date-time'
}

/**
 * The default, and what the pipe asks of the input: its checks up to the first change of the value.
 */
function constraintsOf({ type, pipe = [], default: fallback }: Valibot): Dictionary {
  const constraints: Dictionary = ['string', 'number', 'boolean'].includes(typeof fallback)
    ? { default: fallback }
    : {}
  for (const { kind, type: action, requirement } of pipe) {
    if (kind === 'transformation') break
    const bound = BOUNDS[type]?.[action]
    if (bound) constraints[bound] = requirement
    else if (action === 'regex' && (requirement as RegExp).flags.replace('u', '') === '') {
      constraints.pattern = (requirement as RegExp).source
    } else if (FORMATS[action]) constraints.format = FORMATS[action]
  }
  return constraints
}

/**
 * Valibot leaves JSON Schema to another package. This gives enough of it to convert text and to
 * document it, without that package.
 */
export function describeValibot(root: object): Dictionary {
  const definitions: Dictionary = {}
  const lazies = new Map<unknown, string>()

  function describeLazy(getter: (input: unknown) => Valibot): Dictionary {
    let name = lazies.get(getter)
    if (name === undefined) {
      // A getter that builds a new lazy schema on each call would never end.
      if (lazies.size >= 100) return {}
      lazies.set(getter, (name = `lazy${lazies.size}`))
      definitions[name] = describe(getter(undefined))
    }
    return { $ref: `#/$defs/${name}` }
  }

  function describeObject(entries: [string, Valibot][], rest: Valibot | undefined): Dictionary {
    return {
      type: 'object',
      properties: Object.fromEntries(entries.map(([name, entry]) => [name, describe(entry)])),
      required: entries.filter(([, entry]) => !OPTIONAL.has(entry.type)).map(([name]) => name),
      ...(rest && { additionalProperties: describe(rest) })
    }
  }

  function describe(schema: Valibot): Dictionary {
    return { ...describeKind(schema), ...constraintsOf(schema) }
  }

  function describeKind(schema: Valibot): Dictionary {
    const { type, wrapped, options = [] } = schema
    if (wrapped) {
      return type === 'nullable' || type === 'nullish'
        ? { anyOf: [describe(wrapped), { type: 'null' }] }
        : describe(wrapped)
    }
    if (schema.entries) return describeObject(Object.entries(schema.entries), schema.rest)
    if (schema.getter) return describeLazy(schema.getter)
    if (schema.items) return { type: 'array', prefixItems: schema.items.map(describe) }
    switch (type) {
      case 'string':
      case 'boolean':
      case 'null':
        return { type }
      case 'number':
        return {
          type: schema.pipe?.some((action) => action.type.endsWith('integer'))
            ? 'integer'
            : 'number'
        }
      case 'file':
      case 'blob':
        return { type: 'string', format: 'binary' }
      case 'array':
        return { type, items: describe(schema.item as Valibot) }
      case 'record':
        return describeObject([], schema.value)
      case 'literal':
        return typeof schema.literal === 'bigint' ? {} : { const: schema.literal }
      case 'picklist':
      case 'enum':
        return { enum: options }
      case 'union':
      case 'variant':
        return { anyOf: (options as Valibot[]).map(describe) }
      case 'intersect':
        return { allOf: (options as Valibot[]).map(describe) }
      default:
        return {}
    }
  }

  const described = describe(root as Valibot)
  return lazies.size > 0 ? { ...described, $defs: definitions } : described
}
