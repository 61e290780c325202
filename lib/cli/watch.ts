import { existsSync, readdirSync, watch, type FSWatcher } from 'node:fs'
import { dirname } from 'node:path'
import { absolutePath } from './paths.js'
import type { Job } from './read-project.js'

/** An editor's save is often several events. */
const QUIET_MILLISECONDS = 100

const SOURCE = /\.(?:[cm]?[jt]sx?|json)$/

/** Node's recursive watch would also hold on to every folder of node_modules. */
function foldersUnder(folder: string): string[] {
  const children = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
  return [folder, ...children.flatMap(({ name }) => foldersUnder(absolutePath(folder, name)))]
}

/** Calls `run` now and after each change, for ever. It gives the files that it has read. */
export async function watchProject(
  { project, output }: Job,
  run: () => Promise<readonly string[]>
): Promise<never> {
  const root = project === undefined ? absolutePath('.') : dirname(project)
  const watchers = new Map<string, FSWatcher>()
  let known = new Set<string>()
  let timer: NodeJS.Timeout | undefined
  let wake = (): void => undefined

  function notice(folder: string, name: string | null): void {
    const path = absolutePath(folder, name ?? '')
    if (path.startsWith(output) && existsSync(output)) return
    // JavaScript that the project does not import is probably its own build.
    const isSource =
      SOURCE.test(path) && (known.has(path) || !/\.(?:[cm]?js|d\.[cm]?ts)$/.test(path))
    const mayBeFolder = !name?.includes('.')
    if (!isSource && !mayBeFolder) return
    clearTimeout(timer)
    timer = setTimeout(() => wake(), QUIET_MILLISECONDS)
  }

  function watchFolders(): void {
    const folders = new Set([...foldersUnder(root), ...[...known].map(dirname).filter(existsSync)])
    // A folder that was removed and made again needs a new watcher, so all are replaced.
    const previous = [...watchers.values()]
    watchers.clear()
    for (const folder of folders) {
      const watcher = watch(folder, (_event, name) => notice(folder, name))
      watchers.set(
        folder,
        watcher.on('error', () => watcher.close())
      )
    }
    for (const watcher of previous) watcher.close()
  }

  for (;;) {
    const changed = new Promise<void>((resolve) => (wake = resolve))
    watchFolders()
    known = new Set([...known, ...(await run())])
    if ([...known].some((file) => !watchers.has(dirname(file)))) watchFolders()
    await changed
  }
}
