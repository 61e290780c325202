import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Test } from 'tap'
import { projectPath } from '../support/app.js'

/** A folder of modules. It lies inside the package, so that they can import it by name. */
export function folderOf(test: Test, files: Record<string, string>): string {
  const folder = mkdtempSync(projectPath('build/scanned-'))
  test.teardown(() => rmSync(folder, { recursive: true }))
  for (const [path, source] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), source)
  }
  return folder
}

/** Source of a class whose `GET /<name>` answers with its name. */
export function controllerSource(name: string, role = 'mvc.RestController()'): string {
  return `class ${name} { show() { return '${name}' } }
mvc.GetMapping('/${name}')(${name}.prototype, 'show', {})
${role && `${role}(${name})`}
`
}

export const IMPORT = "import * as mvc from 'fastify-web-mvc'\n"
