import { existsSync } from 'node:fs'
import { posix } from 'node:path'
import tap from 'tap'
import { projectPath } from '../support/app.js'
import { pages, proseOf } from './pages.js'

/** The links that stay within the project, with their paths from its root. */
function linksOf(page: string): { link: string; file: string; anchor?: string }[] {
  const links = [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g)
  ].map(([, link]) => link)
  return links
    .filter((link) => !/^https?:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#')
      return { link, anchor, file: path === '' ? page : posix.join(posix.dirname(page), path) }
    })
}

/** As GitHub makes them of headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  )
}

for (const page of pages) {
  await tap.test(`the links in ${page} resolve`, async (t) => {
    const broken = linksOf(page).filter(
      ({ file, anchor }) =>
        !existsSync(projectPath(file)) ||
        (anchor !== undefined && !anchorsOf(file).includes(anchor))
    )
    t.strictSame(
      broken.map(({ link }) => link),
      []
    )
  })
}

await tap.test('the README links to every page', async (t) => {
  const linked = linksOf('README.md').map(({ file }) => file)
  t.strictSame(
    pages.filter((page) => page !== 'README.md' && !linked.includes(page)),
    []
  )
})
