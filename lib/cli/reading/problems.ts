import type ts from 'typescript'
import { displayPath } from '../paths.js'

/** `file:line:column`, as editors and terminals link it. */
export function placeAt(file: ts.SourceFile, position: number): string {
  const { line, character } = file.getLineAndCharacterOfPosition(position)
  return `${displayPath(file.fileName)}:${line + 1}:${character + 1}`
}

/** That of a declaration's name, since its decorators may start lines earlier. */
export function placeOf(node: ts.Node): string {
  const named = (node as { name?: ts.Node }).name ?? node
  return placeAt(node.getSourceFile(), named.getStart())
}

/** What stops the command. All are gathered, so that one run shows them all. */
export class Problems {
  readonly #byPlace = new Map<string, string>()

  /** Only the first problem of a place is kept: others follow from it. */
  add(node: ts.Node, message: string): void {
    const place = placeOf(node)
    if (!this.#byPlace.has(place)) this.#byPlace.set(place, message)
  }

  get lines(): string[] {
    return [...this.#byPlace].map(([place, message]) => `${place}: ${message}`)
  }
}
