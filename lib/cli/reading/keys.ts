import type { ClassImport } from '../../source-types/module-format.js'
import type { ControllerData, Descriptions } from '../../types/from/typescript-data.js'
import { cached, type Dictionary } from '../../values.js'
import { compareText } from '../paths.js'
import { forEachReference, type Described, type DescribedForm } from './described.js'
import type { ProjectFiles } from './project-files.js'
import type { Entry } from './type-reader.js'

/** The name alone where it is unique; else with the file, and else with a number too. */
function uniqueKeys<T>(
  items: readonly T[],
  nameOf: (item: T) => string,
  fileOf: (item: T) => string
): Map<T, string> {
  const groups = new Map<string, T[]>()
  for (const item of items) cached(groups, nameOf(item), () => []).push(item)
  const keys = new Map<T, string>()
  for (const [name, group] of groups) {
    const counts = new Map<string, number>()
    for (const item of group) {
      const key = group.length === 1 ? name : `${name} in ${fileOf(item)}`
      const count = (counts.get(key) ?? 0) + 1
      counts.set(key, count)
      keys.set(item, count === 1 ? key : `${key} (${count})`)
    }
  }
  return keys
}

function sortedByKey<T>(entries: [string, T][]): Record<string, T> {
  return Object.fromEntries(entries.sort(([one], [other]) => compareText(one, other)))
}

/** Keeps the entries that are used, under keys that do not change with unrelated edits. */
export function withKeys(
  controllers: readonly { name: string; data: ControllerData<ClassImport> }[],
  statedClasses: readonly Described[],
  entries: ReadonlyMap<string, Entry>,
  files: ProjectFiles
): Descriptions<ClassImport> {
  const used = new Set<Entry>()
  const references = new Map<{ ref: string }, Entry>()
  const note = (reference: { ref: string }, holder: Dictionary | undefined): void => {
    const entry = entries.get(reference.ref) as Entry
    if (entry.isWrittenForm && !entry.form) return void delete holder?.written
    used.add(entry)
    references.set(reference, entry)
  }
  forEachReference([controllers, statedClasses], note)
  for (const entry of used) forEachReference(entry.form, note)

  const typeKeys = uniqueKeys(
    [...used],
    ({ name }) => name,
    ({ declaration, usedAt }) => {
      const isOwn = files.ownerOf(declaration?.getSourceFile().fileName) === 'project'
      const node = declaration && isOwn ? declaration : usedAt
      return files.portableName(node.getSourceFile().fileName)
    }
  )
  for (const [reference, entry] of references) reference.ref = typeKeys.get(entry) as string
  const controllerKeys = uniqueKeys(
    controllers,
    ({ name }) => name,
    ({ data }) => data.class.from
  )
  const withoutPlainName = ({ form, name }: Entry, key: string): DescribedForm =>
    ({ ...form, name: name === key ? undefined : name }) as DescribedForm
  return {
    controllers: sortedByKey([...controllerKeys].map(([{ data }, key]) => [key, data])),
    types: sortedByKey([...typeKeys].map(([entry, key]) => [key, withoutPlainName(entry, key)]))
  }
}
