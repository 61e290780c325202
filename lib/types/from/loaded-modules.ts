import { createRequire } from 'node:module'

const { cache } = createRequire(process.execPath)

/** The exports of each CommonJS module that has loaded from such a path, outside a bundle. */
export function loadedModules(path: RegExp): unknown[] {
  return Object.keys(cache)
    .filter((file) => path.test(file))
    .map((file) => cache[file]?.exports as unknown)
}
