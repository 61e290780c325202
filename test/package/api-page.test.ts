// After a change to the JSDoc of a public name, `npm run docs:api` rewrites docs/api.md.
import { readFileSync } from 'node:fs'
import * as exported from 'fastify-web-mvc'
import tap from 'tap'
import { projectPath } from '../support/app.js'
import { importScript } from '../support/scripts.js'

interface Entry {
  name: string
  kind: 'decorator' | 'class' | 'value' | 'type' | 'supporting'
  description: string
  examples: string[]
  members: { signature: string; description: string }[]
}

const { readApiEntries } = await importScript('api-entries.js')
const { renderApiPage } = await importScript('api-page.js')

const entries: Entry[] = readApiEntries()
const page = readFileSync(projectPath('docs/api.md'), 'utf8').replaceAll('\r\n', '\n')

const namesOf = (isPicked: (entry: Entry) => boolean) =>
  entries.filter(isPicked).map(({ name }) => name)

tap.test('docs/api.md is fresh', async (test) => {
  test.ok(page === (await renderApiPage(entries)), 'it is what `npm run docs:api` writes')
})

tap.test('it has each export, and inherited options too', async (test) => {
  const missing = Object.keys(exported).filter((name) => !page.includes(`\n### ${name}\n`))
  test.strictSame(missing, ['default'])
  const options = page.split('\n### ').find((part) => part.startsWith('MvcOptions'))!
  for (const option of ['prefix', 'controllers', 'viewResolvers']) {
    test.match(options, `| \`${option}?: `)
  }
})

tap.test('each export has a description', async (test) => {
  test.strictSame(
    namesOf(({ kind, description }) => kind !== 'supporting' && description === ''),
    []
  )
})

tap.test('each decorator and class has an example', async (test) => {
  test.strictSame(
    namesOf(({ kind, examples }) => ['decorator', 'class'].includes(kind) && examples.length === 0),
    []
  )
})

tap.test('each option and named member has a description', async (test) => {
  const bare = entries.flatMap(({ name, members }) =>
    members
      .filter(({ signature }) => /^(?!constructor\()\w/.test(signature))
      .filter(({ description }) => description === '')
      .map(({ signature }) => `${name}: ${signature}`)
  )
  test.strictSame(bare, [])
})
