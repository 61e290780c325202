import { closingBrace } from '../annotations/placeholders.js'
import { StartupError } from '../errors.js'

/** A piece of one segment. `one` is `?`; `free` is a variable, or `*` where it has no name. */
export type Token =
  | { readonly is: 'text'; readonly text: string }
  | { readonly is: 'one' }
  | { readonly is: 'free'; readonly name?: string; readonly regex?: string }

export interface ParsedPattern {
  readonly segments: readonly (readonly Token[])[]
  /** Present for a final `/**` or `/{*name}`. */
  readonly rest: { readonly name?: string } | undefined
  readonly variables: readonly string[]
}

const VARIABLE_NAME = /^[\p{L}_$][\p{L}\p{N}_$.-]*$/u

function invalidPattern(pattern: string, problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_PATTERN', `the path "${pattern}" ${problem}`)
}

function closingParenthesis(text: string, open: number): number {
  for (let index = open, depth = 0; index < text.length; index++) {
    if (text[index] === '\\') index++
    else if (text[index] === '(') depth++
    else if (text[index] === ')' && --depth === 0) return index
  }
  return -1
}

export function compileRegex(source: string): RegExp {
  return new RegExp(source, source.includes('\\p{') ? 'u' : '')
}

function variable(pattern: string, name: string, regex: string | undefined): Token {
  if (!VARIABLE_NAME.test(name) || name === '__proto__') {
    throw invalidPattern(
      pattern,
      `has a variable with the name "${name}". Start it with a letter, and put {*rest} only at the end`
    )
  }
  if (regex === undefined) return { is: 'free', name }
  try {
    compileRegex(regex)
    return { is: 'free', name, regex: regex.replace(/^\^|(?<!\\)\$$/g, '') }
  } catch (error) {
    throw invalidPattern(
      pattern,
      `has a bad regular expression for {${name}}: ${(error as Error).message}`
    )
  }
}

/** Fastify's `:id` and `:id(regex)`. Gives the token and the position after it. */
function readColonVariable(pattern: string, colon: number): [Token, number] {
  const name = /^\w*/.exec(pattern.slice(colon + 1))?.[0] ?? ''
  let end = colon + 1 + name.length
  let regex: string | undefined
  if (pattern[end] === '(') {
    const close = closingParenthesis(pattern, end)
    if (close === -1) throw invalidPattern(pattern, 'lacks a closing )')
    regex = pattern.slice(end + 1, close)
    end = close + 1
  }
  if (pattern[end] === '?') {
    throw invalidPattern(
      pattern,
      `has an optional variable. Write two patterns: ['${pattern.slice(0, colon - 1) || '/'}', '${pattern.slice(0, colon)}{${name}}']`
    )
  }
  if (/^[^/]*:\w/.test(pattern.slice(end))) {
    throw invalidPattern(
      pattern,
      `has two :variables in one segment. Write ${pattern.replace(/:(\w+)/g, '{$1}')}`
    )
  }
  return [variable(pattern, name, regex), end]
}

function readBraceVariable(pattern: string, open: number): [Token, number] {
  const close = closingBrace(pattern, open)
  if (close === -1) throw invalidPattern(pattern, 'lacks a closing }')
  const inner = pattern.slice(open + 1, close)
  const colon = inner.indexOf(':')
  return [
    colon === -1
      ? variable(pattern, inner, undefined)
      : variable(pattern, inner.slice(0, colon), inner.slice(colon + 1)),
    close + 1
  ]
}

function readToken(pattern: string, position: number): [Token, number] {
  const character = pattern[position] as string
  if (character === '{') return readBraceVariable(pattern, position)
  if (character === ':' && pattern[position - 1] === '/') {
    return readColonVariable(pattern, position)
  }
  if (character === '}' || character === '#') {
    throw invalidPattern(pattern, `has a stray ${character}. Remove it`)
  }
  if (character === '*') return [{ is: 'free' }, position + 1]
  if (character === '?') return [{ is: 'one' }, position + 1]
  const length = pattern.slice(position).search(/[/{}*?#]|$/)
  return [{ is: 'text', text: pattern.slice(position, position + length) }, position + length]
}

export function variablesIn(tokens: readonly Token[]): string[] {
  return tokens
    .map((token) => (token.is === 'free' ? token.name : undefined))
    .filter((name) => name !== undefined)
}

const isLoose = (token: Token | undefined): boolean =>
  token?.is === 'free' && token.regex === undefined

/** The pattern is empty, or starts with a slash. */
export function parsePattern(pattern: string): ParsedPattern {
  if (pattern.endsWith('/*')) {
    throw invalidPattern(
      pattern,
      `ends in /*, which is one segment in Spring and all the rest in Fastify. Write ${pattern.slice(0, -1)}{name} or ${pattern}*`
    )
  }
  const rest = /\/(?:\*\*|\{\*([^{}/]*)\})$/.exec(pattern)
  const body = rest ? pattern.slice(0, rest.index) : pattern
  if (rest?.[1] !== undefined) variable(pattern, rest[1], undefined)

  const segments: Token[][] = []
  for (let position = 0; position < body.length;) {
    if (body[position] === '/') {
      segments.push([])
      position++
      continue
    }
    const [token, next] = readToken(body, position)
    const segment = segments.at(-1) as Token[]
    if (isLoose(token) && isLoose(segment.at(-1))) {
      throw invalidPattern(
        pattern,
        'has two wildcards or variables with nothing between them. Put ** only at the end, as /**'
      )
    }
    segment.push(token)
    position = next
  }

  const variables = variablesIn(segments.flat())
  if (rest?.[1] !== undefined) variables.push(rest[1])
  const repeated = variables.find((name, index) => variables.indexOf(name) !== index)
  if (repeated) throw invalidPattern(pattern, `has the variable {${repeated}} twice. Rename one`)
  return { segments, variables, rest: rest ? { name: rest[1] } : undefined }
}
