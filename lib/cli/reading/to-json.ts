import type ts from 'typescript'
import type { Described } from './described.js'
import { publicMembersOf } from './members.js'
import type { Describe, Project } from './project.js'
import { ingredientsOf } from './source-classes.js'
import { initializerOf, writtenTypeOf } from './syntax.js'
import { unionType } from './unions.js'

/** The method, where each value of the type has one. */
export function toJsonOf({ compiler, facts }: Project, type: ts.Type): ts.Symbol | undefined {
  const parts = facts.partsOf(type).filter((part) => facts.has(part, 'Object'))
  const owner = parts.find((part) => facts.propertyOf(part, 'toJSON'))
  const member = owner && (facts.propertyOf(type, 'toJSON') ?? facts.propertyOf(owner, 'toJSON'))
  return member && !(member.flags & compiler.SymbolFlags.Optional) ? member : undefined
}

/** Whether a property is like `data: { ...this }`, whose type has a toJSON that its value lacks. */
export function isSpreadInstance(
  project: Project,
  type: ts.Type,
  declaration: ts.Node | undefined
): boolean {
  const { syntax } = project
  const isLiteral =
    syntax.is(declaration, 'PropertyAssignment') &&
    syntax.is(initializerOf(declaration), 'ObjectLiteralExpression')
  const method = isLiteral && toJsonOf(project, type)
  return Boolean(
    method && project.compiler.declarationsOf(method).some(({ parent }) => syntax.isClass(parent))
  )
}

/** Whether a mapped type, such as `Readonly<Money>`, has all that it was made from has. */
function isWhole(project: Project, mapped: ts.Type): boolean {
  const sources = new Set(ingredientsOf(project, mapped))
  for (const source of sources) {
    if (!project.facts.hasObjectFlag(source, 'Mapped')) continue
    for (const ingredient of ingredientsOf(project, source)) sources.add(ingredient)
  }
  const originals = [...sources].filter((source) => toJsonOf(project, source))
  const members = originals.flatMap((original) => publicMembersOf(project, original))
  return (
    members.length > 0 &&
    members.every(({ symbol }) => project.facts.propertyOf(mapped, symbol.name))
  )
}

/**
 * Whether it takes fields away, as `Omit<User, 'hash'>` and `User & { hash?: never }` do. Its
 * toJSON still has the type that it had before.
 */
function leavesFieldsOut(project: Project, type: ts.Type): boolean {
  const { facts } = project
  const parts = facts.partsOf(type)
  const forbidsField =
    parts.length > 1 &&
    publicMembersOf(project, type).some((member) => facts.has(member.type, 'Never', 'Undefined'))
  const mapped = parts
    .flatMap((part) => facts.lineageOf(part))
    .filter((one) => facts.hasObjectFlag(one, 'Mapped') && toJsonOf(project, one))
  return forbidsField || mapped.some((one) => !isWhole(project, one))
}

/** Undefined where it depends on the call, as with overloads or type parameters. */
function returnTypeOf({ compiler }: Project, method: ts.Symbol): ts.Type | undefined {
  const types = compiler.typesOf([method])
  const signatures = compiler.checker.getSignaturesOfType(
    types[0] as ts.Type,
    compiler.SignatureKind.Call
  )
  const isGeneric = compiler
    .declarationsOf(method)
    .some((node) => (node as ts.MethodDeclaration).typeParameters)
  return signatures.length === 1 && !isGeneric ? compiler.callsOf(types)[0]?.returned : undefined
}

/**
 * The base class of an ORM's documents, known by a toJSON whose type depends on the call. Its own
 * members, such as the connection, are no data.
 */
export function documentClassOf(project: Project, type: ts.Type): ts.Node | undefined {
  const { compiler, files } = project
  const method = toJsonOf(project, type)
  const isOfOrm =
    method && files.ownerOfSymbol(method) === 'package' && !returnTypeOf(project, method)
  return isOfOrm ? compiler.declarationsOf(method)[0]?.parent : undefined
}

/**
 * What the type's toJSON gives, where that says which fields are sent. `describeCopy` is for an
 * object whose type has a toJSON too, as that of `{ ...this }` has: nothing calls that one.
 */
export function jsonTypeOf(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe,
  describeCopy: (copy: ts.Type, isSpread: boolean) => Described
): Described | undefined {
  const { compiler, facts } = project
  const method = toJsonOf(project, type)
  if (!method || leavesFieldsOut(project, type)) return undefined
  const returned = returnTypeOf(project, method)
  if (!returned || facts.has(returned, 'Void', 'Never')) return 'unknown'
  const isInferred = !compiler.declarationsOf(method).some(writtenTypeOf)
  const isCopy = (one: ts.Type): boolean =>
    toJsonOf(project, one) !== undefined && !facts.nameIn('platform', one)
  // Of `Object.assign(new Pet(), { rank })`, the spread has the rank too.
  const describeMember: Describe = (one) =>
    isCopy(one)
      ? describeCopy(facts.partsOf(type).includes(one) ? type : one, isInferred)
      : describe(one, usedAt)
  const alternatives = facts.alternativesOf(returned)
  if (!alternatives.some(isCopy)) return describe(returned, usedAt)
  if (alternatives.length === 1) return describeMember(returned, usedAt)
  return unionType(project, alternatives, usedAt, describeMember)
}
