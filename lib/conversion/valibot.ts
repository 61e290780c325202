import type { Dictionary } from '../values.js'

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
  pipe?: { type: string }[]
  getter?: (input: unknown) => Valibot
}

const OPTIONAL = new Set(['optional', 'exact_optional', 'nullish', 'undefinedable'])

/** Valibot leaves JSON Schema to another package. This gives enough of it to convert text, without that package. */
export function describeValibot(root: object): Dictionary {
  const definitions: Dictionary = {}
  const lazies = new Map<unknown, string>()

  function describeLazy(getter: (input: unknown) => Valibot): Dictionary {
    let name = lazies.get(getter)
    if (name === undefined) {
      // A getter that builds a new lazy schema on each call would never end.
      if (lazies.size >= 100) return {}
      lazies.set(getter, name = `lazy${lazies.size}`)
      definitions[name] = describe(getter(undefined))
    }
    return { $ref: `#/$defs/${name}` }
  }

  function describeObject(entries: [string, Valibot][], rest: Valibot | undefined): Dictionary {
    return {
      type: 'object',
      properties: Object.fromEntries(entries.map(([name, entry]) => [name, describe(entry)])),
      required: entries.filter(([, entry]) => !OPTIONAL.has(entry.type)).map(([name]) => name),
      ...rest && { additionalProperties: describe(rest) }
    }
  }

  function describe(schema: Valibot): Dictionary {
    const { type, wrapped, options = [] } = schema
    if (wrapped) return type === 'nullable' || type === 'nullish' ? { anyOf: [describe(wrapped), { type: 'null' }] } : describe(wrapped)
    if (schema.entries) return describeObject(Object.entries(schema.entries), schema.rest)
    if (schema.getter) return describeLazy(schema.getter)
    if (schema.items) return { type: 'array', prefixItems: schema.items.map(describe) }
    switch (type) {
      case 'string': case 'boolean': case 'null': return { type }
      case 'number': return { type: schema.pipe?.some((action) => action.type.endsWith('integer')) ? 'integer' : 'number' }
      case 'array': return { type, items: describe(schema.item as Valibot) }
      case 'record': return describeObject([], schema.value)
      case 'literal': return typeof schema.literal === 'bigint' ? {} : { const: schema.literal }
      case 'picklist': case 'enum': return { enum: options }
      case 'union': case 'variant': return { anyOf: (options as Valibot[]).map(describe) }
      case 'intersect': return { allOf: (options as Valibot[]).map(describe) }
      default: return {}
    }
  }

  const described = describe(root as Valibot)
  return lazies.size > 0 ? { ...described, $defs: definitions } : described
}
