// `rm -rf`, for npm scripts that also run on Windows.
import { rmSync } from 'node:fs'

for (const path of process.argv.slice(2)) rmSync(path, { recursive: true, force: true })
