// Writes docs/api.md from the JSDoc: `npm run docs:api`.
import { writeFileSync } from 'node:fs'
import { format, resolveConfig } from 'prettier'
import { readApiEntries } from './api-entries.js'

const PAGE = new URL('../docs/api.md', import.meta.url)

const INTRODUCTION = `<!-- Written by \`npm run docs:api\` from the JSDoc in lib. Make changes there. -->

# API reference

This page lists every export of \`fastify-web-mvc\`, and every option. The plugin is also the default export.
The examples are fragments; the other pages have whole programs.`

const PLUGIN_NAMES = ['fastifyWebMvc', 'MvcOptions', 'Limits']

const SECTIONS = {
  plugin: 'The plugin and its options',
  decorator: 'Decorators',
  class: 'Classes',
  value: 'Functions and objects',
  type: 'Types',
  supporting: 'Supporting types'
}

const SUPPORTING_NOTE = 'The declarations above use these types. The package does not export them.'

const sectionOf = ({ name, kind }) => (PLUGIN_NAMES.includes(name) ? 'plugin' : kind)

const codeBlock = (code) => `\`\`\`ts\n${code}\n\`\`\``
const inlineCode = (code) => (code.includes('`') ? `\`\` ${code} \`\`` : `\`${code}\``)
const tableCell = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|')

/** JSDoc may fence an example itself. */
const withoutFence = (example) => example.replace(/^\s*```\w*\n|\n```\s*$/g, '').trim()

/**
 * `& Records<…>` makes a decorator the key for `annotation()`, and says nothing of how to call it.
 */
const withoutKey = (signature) => signature.replace(/ & Records<.*>$/, '')

async function declarationBlock({ kind, signatures }) {
  const code = signatures
    .map((signature) => (/^(type|function|interface) /.test(signature) ? '' : 'const ') + signature)
    .map((signature) => (kind === 'decorator' ? withoutKey(signature) : signature))
    .join('\n')
  const options = { ...(await resolveConfig(PAGE)), parser: 'typescript' }
  return codeBlock((await format(code, options)).trim())
}

function memberRow({ signature, description, examples }) {
  const shown = examples.map((example) => `Example: ${inlineCode(withoutFence(example))}`)
  const meaning = [description, ...shown].join(' ')
  return `| ${tableCell(inlineCode(signature))} | ${tableCell(meaning)} |`
}

async function entryText(entry) {
  const { name, kind, description, examples, typeParameters, parents, signatures, members } = entry
  const parts = [`### ${name}`, description]
  if (kind === 'class' && parents.length > 0) parts.push(`It extends ${inlineCode(parents[0])}.`)
  if (typeParameters.length > 0) {
    parts.push(`Type parameters: ${typeParameters.map(inlineCode).join(', ')}.`)
  }
  if (signatures.length > 0) parts.push(await declarationBlock(entry))
  if (examples.length > 0) parts.push('Example:', codeBlock(examples.map(withoutFence).join('\n')))
  if (members.length > 0) {
    parts.push(['| member | meaning |', '| --- | --- |', ...members.map(memberRow)].join('\n'))
  }
  return parts.filter(Boolean).join('\n\n')
}

export async function renderApiPage(entries) {
  const contents = []
  const sections = []
  for (const [key, title] of Object.entries(SECTIONS)) {
    const own = entries.filter((entry) => sectionOf(entry) === key)
    if (key === 'plugin') {
      own.sort((one, other) => PLUGIN_NAMES.indexOf(one.name) - PLUGIN_NAMES.indexOf(other.name))
    }
    sections.push(`## ${title}`)
    if (key === 'supporting') sections.push(SUPPORTING_NOTE)
    else contents.push(`- **${title}:** ${own.map(linkTo).join(', ')}`)
    sections.push(...(await Promise.all(own.map(entryText))))
  }
  return `${[INTRODUCTION, contents.join('\n'), ...sections].join('\n\n')}\n`
}

const linkTo = ({ name }) => `[${name}](#${name.toLowerCase()})`

if (process.argv[1] === import.meta.filename) {
  writeFileSync(PAGE, await renderApiPage(readApiEntries()))
}
