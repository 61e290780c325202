import { readdirSync, readFileSync } from 'node:fs'
import { projectPath } from '../support/app.js'

export interface Block {
  language: string
  text: string
  line: number
}

const FENCED = /^```(\w*)\n([^]*?)^```$/gm

/** The README and the docs, as paths from the project's root. */
export const pages = [
  'README.md',
  ...readdirSync(projectPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`)
]

export function readPage(page: string): string {
  return readFileSync(projectPath(page), 'utf8').replaceAll('\r\n', '\n')
}

export function blocksOf(page: string): Block[] {
  const markdown = readPage(page)
  return [...markdown.matchAll(FENCED)].map(({ 1: language, 2: text, index }) => ({
    language,
    text,
    line: markdown.slice(0, index).split('\n').length
  }))
}

/** The page without its code blocks. */
export function proseOf(page: string): string {
  return readPage(page).replace(FENCED, '')
}

/** The blocks between the heading that starts with these words and the next heading of any level. */
export function blocksUnder(page: string, heading: string): Block[] {
  const withoutCode = readPage(page).replace(FENCED, (block) => block.replace(/./g, ''))
  const headings = withoutCode
    .split('\n')
    .map((text, index) => ({ title: /^#+ (.*)/.exec(text)?.[1], line: index + 1 }))
    .filter(({ title }) => title !== undefined)
  const index = headings.findIndex(({ title }) => title!.startsWith(heading))
  if (index === -1) throw new Error(`${page} has no heading "${heading}"`)
  const end = headings[index + 1]?.line ?? Infinity
  return blocksOf(page).filter(({ line }) => line > headings[index].line && line < end)
}
