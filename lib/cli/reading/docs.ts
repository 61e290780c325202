import type ts from 'typescript'
import type { DocData } from '../../types/from/typescript-data.js'

// Comments are read from the text, since each version of TypeScript cuts and joins them its own
// way.

interface Comment {
  readonly text: string
  /** Each from its `@`. */
  readonly tags: readonly string[]
}

const COMMENTS = /\/\/.*|\/\*[^]*?\*\//g

function lastDocComment(node: ts.Node): string | undefined {
  const trivia = node.getSourceFile().text.slice(node.pos, node.getStart())
  return trivia.match(COMMENTS)?.findLast((comment) => /^\/\*\*[^/]/.test(comment))
}

/** It stands before the decorators, or between them and the name. */
function commentOf(declaration: ts.Node): Comment | undefined {
  if (!declaration.getSourceFile().text.slice(declaration.pos, declaration.end).includes('/**')) {
    return undefined
  }
  const { modifiers = [], name } = declaration as { modifiers?: ts.Node[]; name?: ts.Node }
  const starts = [declaration, ...modifiers, ...(name ? [name] : [])]
  const comment = starts.map(lastDocComment).find((found) => found !== undefined)
  if (comment === undefined) return undefined
  const content = comment
    .slice(3, -2)
    .split(/\r?\n/)
    .map((line) => line.replace(/^\s*\*? ?/, '').trimEnd())
    .join('\n')
    .replace(/\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g, linkText)
  const [text = '', ...tags] = `\n${content}`.split(/\n\s*(?=@\w)| (?=@(?:deprecated|param)\b)/)
  return { text: text.trim(), tags }
}

function linkText(_link: string, target: string, label: string): string {
  if (label === '') return target
  return target.includes('://') ? `[${label}](${target})` : label
}

function tagText({ tags }: Comment, name: string): string | undefined {
  const tag = tags.find((text) => /^@\w+/.exec(text)?.[0] === `@${name}`)
  return tag?.slice(name.length + 1).trim()
}

function toDoc(summary: string, description: string, comment?: Comment): DocData | undefined {
  const doc: DocData = {}
  if (summary !== '') doc.summary = summary
  if (description !== '') doc.description = description
  if (comment && tagText(comment, 'deprecated') !== undefined) doc.deprecated = true
  return Object.keys(doc).length > 0 ? doc : undefined
}

/** Of a type or a field: all of the text is its description. */
export function docOf(declaration: ts.Node | undefined): DocData | undefined {
  const comment = declaration && commentOf(declaration)
  return comment && toDoc('', comment.text || (tagText(comment, 'description') ?? ''), comment)
}

/** The first paragraph is the summary, and the others are the description. */
export function methodDocOf(method: ts.Node): DocData | undefined {
  const comment = commentOf(method)
  if (!comment) return undefined
  const paragraphs = comment.text.split(/\n{2,}/)
  const summary = tagText(comment, 'summary') ?? paragraphs.shift() ?? ''
  const description = tagText(comment, 'description') ?? paragraphs.join('\n\n')
  return toDoc(summary.replace(/\s*\n\s*/g, ' '), description, comment)
}

const PARAM_TAG =
  /^@param\s+(?:\{.*?\}\s*)?\[?([\p{ID_Continue}$]+)(?:[^\s\]]*\])?(?:\s+-)?(?:\s+([^]*))?$/u

/** From the parameter's own comment, else from its function's `@param`. */
export function parameterDocOf(parameter: ts.Node, name: string | undefined): DocData | undefined {
  const own = docOf(parameter)
  if (own?.description !== undefined) return own
  const tags = commentOf(parameter.parent)?.tags.map((tag) => PARAM_TAG.exec(tag))
  const text = tags?.find((match) => match && match[1] === name)?.[2]?.trim()
  return text ? { description: text, ...own } : own
}
