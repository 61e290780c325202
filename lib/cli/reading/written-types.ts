// A package's class, or one that extends the platform's, is opaque to requests. A result still has
// only its declared fields. They are read only where a result leads to them, since such a class may
// as well be a database's client that a resolver supplies.
import type ts from 'typescript'
import { formOf } from '../../types/from/typescript-data.js'
import type { DescribedForm } from './described.js'
import { collectionItemOf } from './library-types.js'
import { jsonOf, objectType } from './objects.js'
import type { Describe, Project } from './project.js'

/** Streams, observables, promises and files have one of these, and are never written as data. */
const CONTENT_METHODS = ['pipe', 'then', 'getStream', 'arrayBuffer']

/** Whether an opaque type's values are written by what it declares. */
export function isWrittenAsData(project: Project, type: ts.Type): boolean {
  const { compiler, facts } = project
  const telling = facts
    .propertiesOf(type)
    .filter(({ name }) => CONTENT_METHODS.includes(name) || name.startsWith('__@asyncIterator@'))
  const holdsContent = compiler.typesOf(telling).some((member) => facts.isCallable(member))
  const isNumbered = facts.indexSignaturesOf(type).some(({ key }) => facts.has(key, 'Number'))
  return !holdsContent && (!isNumbered || facts.propertyOf(type, 'toJSON') !== undefined)
}

/** What a result has of an opaque type. */
export function writtenFormOf(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): DescribedForm {
  const json = jsonOf(project, type, usedAt, describe)
  // Beside a toJSON, the members are a library's machinery.
  if (json !== undefined) return { properties: {}, rest: 'unknown', json }
  const item = collectionItemOf(project, type)
  if (item) return { list: describe(item, usedAt) }
  return formOf(objectType(project, type, usedAt, describe, 'written'))
}
