import Module, { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type ts from 'typescript'
import { CommandError } from '../command-error.js'
import type { Enums, Toolchain } from './compiler.js'
import { inProcessToolchain } from './in-process.js'
import { nativeToolchain, type NativeModule } from './native.js'

function versionOf(require: NodeJS.Require): string | undefined {
  try {
    return (require('typescript/package.json') as { version: string }).version
  } catch {
    return undefined
  }
}

/** The TypeScript that the project in this folder has installed. */
export async function loadToolchain(folder: string): Promise<Toolchain> {
  const require = createRequire(join(folder, 'package.json'))
  const version = versionOf(require)
  if (version === undefined) {
    throw new CommandError(
      `TypeScript is not installed in ${folder}. Run: npm install --save-dev typescript`
    )
  }
  const [major = 0, minor = 0] = version.split('.').map(Number)
  if (major === 6 || (major === 5 && minor >= 9)) {
    // From Node 22, this saves compiling the compiler at each run, as it does for tsc.
    const { enableCompileCache } = Module as { enableCompileCache?: () => unknown }
    enableCompileCache?.()
    return inProcessToolchain(require('typescript') as typeof ts)
  }
  if (major < 7 || (major === 7 && minor === 0)) {
    throw new CommandError(
      `TypeScript ${version} is installed, and types are read with 5.9, 6, or 7 from 7.1. ` +
        `Run: npm install --save-dev typescript@${major === 7 ? '7' : '6'}`
    )
  }
  const load = (name: string): Promise<unknown> => import(pathToFileURL(require.resolve(name)).href)
  const [sync, ast] = await Promise.all([load('typescript/sync'), load('typescript/ast')])
  return nativeToolchain(sync as NativeModule, (ast as Enums).SyntaxKind)
}
