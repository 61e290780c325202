import type ts from 'typescript'
import type { Described } from './described.js'
import type { Describe, Project } from './project.js'
import { unionType } from './unions.js'

/** The method, where each value of the type has one. */
export function toJsonOf({ compiler, facts }: Project, type: ts.Type): ts.Symbol | undefined {
  const member = facts.has(type, 'Object', 'Intersection') && facts.propertyOf(type, 'toJSON')
  return member && !(member.flags & compiler.SymbolFlags.Optional) ? member : undefined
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
 * What a toJSON gives. `describeCopy` is for an object whose type has a toJSON too, as that of
 * `{ ...this }` has: nothing calls that one.
 */
export function jsonTypeOf(
  project: Project,
  method: ts.Symbol,
  usedAt: ts.Node,
  describe: Describe,
  describeCopy: Describe
): Described {
  const { facts } = project
  const returned = returnTypeOf(project, method)
  if (!returned || facts.has(returned, 'Void') || facts.isNever(returned)) return 'unknown'
  const isCopy = (type: ts.Type): boolean =>
    toJsonOf(project, type) !== undefined && !facts.nameIn('platform', type)
  const alternatives = facts.alternativesOf(returned)
  if (!alternatives.some(isCopy)) return describe(returned, usedAt)
  return unionType(project, alternatives, usedAt, (type) =>
    (isCopy(type) ? describeCopy : describe)(type, usedAt)
  )
}
