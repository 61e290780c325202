/** What a path comes to, once a handler has joined its variables into a file's path or a URL. */
export interface PathReading {
  /** Without empty segments and dot segments. */
  readonly segments: readonly string[]
  /**
   * How many leading segments no dot segment has undone; negative above the root. Undefined where
   * the path has no dot segments.
   */
  readonly untouchedDepth: number | undefined
}

/** Whether a URL's path may have other readings than the router's. */
export function mayBeMisread(url: string): boolean {
  return /^[^?]*?(?:[%\\;]|\/\.)/.test(url)
}

/** Each is done by some file system, URL parser or server that a handler may pass the path to. */
const REWRITES: readonly ((path: string) => string)[] = [
  (path) => path.replace(/%(?:2e|2f|5c|3b)/gi, decodeURIComponent),
  (path) => path.replaceAll('\\', '/'),
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.replace(/\/+/g, '/')
]

function resolveDots(path: string): PathReading {
  const kept: string[] = []
  let untouchedDepth = Infinity
  let hasDots = false
  for (const segment of path.split('/').slice(1)) {
    if (segment !== '.' && segment !== '..') {
      kept.push(segment)
      continue
    }
    hasDots = true
    if (segment === '.') continue
    untouchedDepth = Math.min(untouchedDepth, kept.length - 1)
    kept.pop()
  }
  return {
    segments: kept.filter((segment) => segment !== ''),
    untouchedDepth: hasDots ? untouchedDepth : undefined
  }
}

/** Every reading of a path, given its decoded segments. One of those may hold slashes. */
export function readingsOf(segments: readonly string[]): PathReading[] {
  const paths = new Set([`/${segments.join('/')}`])
  for (const rewrite of REWRITES) {
    for (const path of [...paths]) paths.add(rewrite(path))
  }
  return [...paths].map(resolveDots)
}
