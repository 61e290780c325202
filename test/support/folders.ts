import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { Test } from 'tap'

/** A folder with these files, outside the checkout. It is removed when the test ends. */
export function temporaryFolder(test: Test, files: Record<string, string> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'mvc-test-'))
  test.teardown(() => rmSync(folder, { recursive: true, force: true }))
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), content)
  }
  return folder
}
