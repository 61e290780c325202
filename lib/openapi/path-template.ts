import type { Endpoint } from '../mapping/endpoints.js'
import { parsePattern, type Token } from '../mapping/pattern-syntax.js'
import type { RouteGroup } from '../mapping/route-table.js'
import type { Operation, Parameter } from './model.js'

const VARIABLE = /\{([^{}]+)\}/g

/** What @fastify/swagger makes of the route's URL, whose segments are literal or one parameter. */
export function swaggerPathOf({ url, parameterNames, endpoints }: RouteGroup): string {
  const segments = (endpoints[0] as Endpoint).pattern.segments.map(
    ({ literal }, index) => `/${literal ?? `{${parameterNames[index]}}`}`
  )
  return segments.join('') + (url.endsWith('/*') ? '/{*}' : '')
}

/** A pattern as OpenAPI writes it: `/files/{name}.{ext}`. */
export class PathTemplate {
  readonly text: string
  /** In order, with those of the host's prefix. */
  readonly variables: readonly string[]
  /** The same for templates that differ only in their variables' names. */
  readonly shape: string
  /** The regular expressions of the variables that have one. */
  readonly regexes = new Map<string, string>()
  #wildcards = 0

  /** `swaggerPath` is what swagger and the host's `transform` made of the group's URL. */
  constructor(swaggerPath: string, { pattern }: Endpoint, group: RouteGroup) {
    const { segments, rest } = parsePattern(pattern.text)
    // Swagger takes parentheses in a literal segment for a regular expression.
    const parentheses = pattern.segments.flatMap(
      ({ literal }) => literal?.match(/\([^)]*\)/g) ?? []
    )
    this.text = swaggerPath.replace(VARIABLE, (whole, name: string) => {
      if (name === '*') return this.#write({ is: 'free', name: rest?.name })
      return (
        segments[group.parameterNames.indexOf(name)]?.map((token) => this.#write(token)).join('') ??
        (/^regexp\d+$/.test(name) ? parentheses.shift() : undefined) ??
        whole
      )
    })
    this.variables = [...this.text.matchAll(VARIABLE)].map(([, name]) => name as string)
    this.shape = this.text.replace(VARIABLE, '{}')
  }

  /** Renames the path parameters of an operation for another template of the same shape. */
  adopt(operation: Operation, other: PathTemplate): Operation {
    const parameters = operation.parameters.map((parameter) =>
      parameter.in === 'path' && parameter.style !== 'matrix'
        ? { ...parameter, name: this.variables[other.variables.indexOf(parameter.name)] as string }
        : parameter
    )
    return { ...operation, parameters }
  }

  /** The index of the segment that has the variable. */
  segmentOf(variable: string): number {
    return this.text.split('/').findIndex((segment) => segment.includes(`{${variable}}`))
  }

  /** The text with each matrix parameter after its segment: `/cars/{id}{color}`. */
  withMatrix(parameters: readonly Parameter[]): string {
    const after = (index: number): string[] =>
      parameters.filter(({ segment }) => segment === index).map(({ name }) => `{${name}}`)
    return this.text
      .split('/')
      .map((segment, index) => segment + after(index).join(''))
      .join('/')
  }

  #write(token: Token): string {
    if (token.is === 'text') return token.text
    const name = (token.is === 'free' ? token.name : undefined) ?? `wildcard${++this.#wildcards}`
    const regex = token.is === 'one' ? '.' : token.regex
    if (regex !== undefined) {
      this.regexes.set(name, regex.includes('|') ? `^(?:${regex})$` : `^${regex}$`)
    }
    return `{${name}}`
  }
}
