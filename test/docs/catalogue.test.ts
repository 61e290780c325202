import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import * as exported from 'fastify-web-mvc'
import tap from 'tap'
import { projectPath } from '../support/app.js'
import { pages, readPage } from './pages.js'

// The catalogue is no export of the package.
const { STARTUP_ERRORS, REQUEST_ERRORS, WARNINGS } = (await import(
  pathToFileURL(projectPath('dist/errors.js')).href
)) as {
  STARTUP_ERRORS: Record<string, string>
  WARNINGS: Record<string, string>
  REQUEST_ERRORS: Record<string, [status: number, meaning: string]>
}

/** The cells of the first table under a heading, without its head. */
function tableUnder(page: string, heading: string): string[][] {
  const table = /^(?:\|.*\n)+/m.exec(readPage(page).split(`\n## ${heading}\n`)[1])![0]
  return table
    .trimEnd()
    .split('\n')
    .slice(2)
    .map((row) => row.slice(2, -2).split(' | '))
}

const manual = pages.map(readPage).join('\n')

await tap.test('the error page equals the catalogue', async (t) => {
  t.strictSame(
    tableUnder('docs/errors.md', 'Start-up codes'),
    Object.entries(STARTUP_ERRORS).map(([code, meaning]) => [`\`${code}\``, meaning])
  )
  t.strictSame(
    tableUnder('docs/errors.md', 'Warning codes'),
    Object.entries(WARNINGS).map(([code, meaning]) => [`\`${code}\``, meaning])
  )
  t.strictSame(
    tableUnder('docs/errors.md', 'Request codes'),
    Object.entries(REQUEST_ERRORS).map(([code, [status, meaning]]) => [
      `\`${code}\``,
      String(status),
      meaning
    ])
  )
})

await tap.test('every code that a page names is in the catalogue', async (t) => {
  t.strictSame(
    manual
      .match(/FST_MVC_[A-Z_]+/g)!
      .filter((code) => ![STARTUP_ERRORS, REQUEST_ERRORS, WARNINGS].some((codes) => code in codes)),
    []
  )
})

await tap.test('every export is named on some page', async (t) => {
  t.strictSame(
    Object.keys(exported).filter((name) => !new RegExp(`\\b${name}\\b`).test(manual)),
    []
  )
})

await tap.test('the Spring page lists each recorded reason for a different answer', async (t) => {
  const cases = readFileSync(projectPath('test/conformance/cases.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const reasons: string[] = cases.flatMap(({ ours }) => ours?.why ?? [])
  t.strictSame(
    tableUnder('docs/spring.md', 'Deliberate differences')
      .map(([rule]) => rule)
      .sort(),
    [...new Set(reasons)].sort()
  )
  t.match(
    readPage('docs/spring.md'),
    new RegExp(`\\[${cases.length} requests].* in ${reasons.length} of them`)
  )
})
