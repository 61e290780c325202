import { dirname, relative, resolve } from 'node:path'

/** With forward slashes, as the compiler writes paths on every system. */
export function absolutePath(...segments: string[]): string {
  return resolve(...segments).replaceAll('\\', '/')
}

/** The path of `file` as the file `from` would import it. */
export function pathFrom(from: string, file: string): string {
  const path = relative(dirname(from), file).replaceAll('\\', '/')
  return path.startsWith('../') ? path : `./${path}`
}

/** The path as a message shows it. */
export function displayPath(file: string): string {
  return relative(process.cwd(), file)
}

/** By code units, since `localeCompare` differs between machines. */
export function compareText(one: string, other: string): number {
  return Number(one > other) - Number(one < other)
}
