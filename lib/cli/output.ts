import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Reading } from '../source-types/module-format.js'
import { CommandError } from './command-error.js'
import { HEADER, moduleText, withoutFingerprints } from './module-text.js'
import { displayPath } from './paths.js'

function currentText(output: string): string | undefined {
  return existsSync(output) ? readFileSync(output, 'utf8').replaceAll('\r\n', '\n') : undefined
}

/** Writes the module, unless it is there already. It gives a line for the user. */
export function writeModule(output: string, reading: Reading): string {
  const name = displayPath(output)
  const text = moduleText(reading)
  const current = currentText(output)
  // An untouched file wakes no watcher.
  if (current === text) return `${name} is up to date`
  const isSomeonesCode =
    current !== undefined &&
    !current.includes(HEADER) &&
    /\b(?:class|function|interface|import)\s/.test(current)
  if (isSomeonesCode) {
    throw new CommandError(`${name} was not written by this command. Name another file with --out`)
  }
  mkdirSync(dirname(output), { recursive: true })
  // A watcher must never load half a module.
  const draft = `${output}.${process.pid}.tmp`
  writeFileSync(draft, text)
  renameSync(draft, output)
  const count = Object.keys(reading.controllers).length
  return `Wrote ${name}, for ${count} ${count === 1 ? 'controller' : 'controllers'}`
}

/**
 * Throws unless the module describes the sources as they are. `command` is the one that mends it.
 */
export function checkModule(output: string, reading: Reading, command: string): string {
  const name = displayPath(output)
  const current = currentText(output)
  if (current === undefined) throw new CommandError(`${name} does not exist. Run: ${command}`)
  const expected = withoutFingerprints(moduleText(reading)).split('\n')
  const actual = withoutFingerprints(current).split('\n')
  if (expected.join('\n') === actual.join('\n')) return `${name} is up to date`
  const index = actual.findIndex((line, position) => line !== expected[position])
  const line = (index === -1 ? actual.length - 1 : index) + 1
  throw new CommandError(`${name}:${line}: it is out of date. Run: ${command}`)
}
