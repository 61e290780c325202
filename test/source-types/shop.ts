import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectPath } from '../support/app.js'

/** The files of an app that has every kind of type, and states none. */
export function shopSources(): Record<string, string> {
  const folder = projectPath('test/source-types/fixtures/shop')
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  return Object.fromEntries(
    files
      .filter((file) => file.endsWith('.ts'))
      .map((file) => [file, readFileSync(join(folder, file), 'utf8')])
  )
}
