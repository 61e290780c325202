import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import type { ControllerData } from '../../types/from/typescript-data.js'
import type { Decorators } from './decorators.js'
import { docOf } from './docs.js'
import { METHOD_ROLES, type ControllerMethod, type MethodReader } from './methods.js'
import { placeOf } from './problems.js'
import type { Project } from './project.js'
import { classDeclarationsOf, notExported } from './source-classes.js'
import { identifierOf } from './syntax.js'

const CLASS_ROLES = /^(?:Rest)?Controller(?:Advice)?$/

/** A controller or advice that can be imported. */
export interface FoundController {
  readonly name: string
  readonly type: ts.Type
  readonly imported: ClassImport
  /** Its own and its ancestors', nearest first. */
  readonly declarations: readonly ts.ClassLikeDeclaration[]
}

function classesIn({ syntax }: Project, file: ts.SourceFile): ts.ClassLikeDeclaration[] {
  if (file.isDeclarationFile || !/\bclass\b/.test(file.text)) return []
  return syntax.findAll<ts.ClassLikeDeclaration>(file, ['ClassDeclaration', 'ClassExpression'])
}

/** Finds the concrete controllers and advice. `skip` hears of those that no module could import. */
export function findControllers(
  project: Project,
  decorators: Decorators,
  files: readonly ts.SourceFile[],
  skip: (notice: string) => void
): FoundController[] {
  const { facts, imports, problems, syntax } = project
  const hasUse = (node: ts.Node, names: RegExp): boolean =>
    decorators.on(node).some(({ name }) => names.test(name ?? ''))
  const nodes = files
    .flatMap((file) => classesIn(project, file))
    .filter((node) => node.heritageClauses ?? syntax.decoratorsOf(node).length > 0)
  decorators.prepare(nodes.flatMap((node) => syntax.decoratorsOf(node)))
  const classes = nodes.map((node) => {
    const type = facts.typeDeclaredBy(node)
    return { node, type, declarations: classDeclarationsOf(project, type) }
  })
  const bases = new Set(classes.flatMap(({ declarations }) => declarations.slice(1)))

  return classes.flatMap(({ node, type, declarations }): FoundController[] => {
    const symbol = facts.classOf(type)
    if (!symbol || syntax.hasModifier(node, 'AbstractKeyword')) return []
    const hasRole = declarations.some((one) => hasUse(one, CLASS_ROLES))
    // A decorator of the application's own may apply the role.
    const mayHaveRole = (): boolean =>
      declarations.some((one) => decorators.on(one).some(({ name }) => name === undefined)) &&
      declarations.some((one) => [...one.members].some((member) => hasUse(member, METHOD_ROLES)))
    if (!hasRole && !mayHaveRole()) return []
    if (bases.has(node) && node.typeParameters) return []

    const name = syntax.nameOf(symbol)
    const imported = imports.find(symbol)
    if (imported) return [{ name, type, imported, declarations }]
    if (bases.has(node)) return []
    if (syntax.is(node.parent, 'SourceFile', 'ModuleBlock')) {
      const { message } = notExported(project, symbol, false)
      problems.add(node, `${message}\nOr leave its file out, by naming the files to read`)
    } else {
      skip(
        `${placeOf(node)}: ${name} is left out, since a class inside a function cannot be imported`
      )
    }
    return []
  })
}

/** The methods with any decorator. In a package's declarations none shows, so there it is all. */
function methodsOf(project: Project, controller: FoundController): ControllerMethod[] {
  const { compiler, facts, syntax } = project
  const members = controller.declarations.map((declaration) =>
    [...declaration.members]
      .filter((member) => syntax.is<ts.MethodDeclaration>(member, 'MethodDeclaration'))
      .filter((method) => !syntax.hasModifier(method, 'StaticKeyword'))
  )
  const keyOf = (method: ts.MethodDeclaration): string | undefined =>
    identifierOf(method) ?? compiler.symbolsAt([method.name])[0]?.name
  const isCandidate = (method: ts.MethodDeclaration): boolean =>
    method.getSourceFile().isDeclarationFile
      ? !syntax.hasModifier(method, 'AbstractKeyword')
      : syntax.decoratorsOf(method).length > 0
  const names = new Set(members.toReversed().flat().filter(isCandidate).map(keyOf))
  const symbols = [...names]
    .map((name) =>
      name?.startsWith('__@') ? undefined : facts.propertyOf(controller.type, name ?? '')
    )
    .filter((symbol) => symbol !== undefined)
    .filter(({ flags }) => !(flags & compiler.SymbolFlags.Optional))
  const calls = compiler.callsOf(compiler.typesOf(symbols))
  return symbols.map((symbol, index) => ({
    place: `${controller.name}.${symbol.name}`,
    controller: controller.type,
    symbol,
    call: calls[index],
    declarations: members
      .map((methods) => methods.findLast((method) => keyOf(method) === symbol.name))
      .filter((method) => method !== undefined)
  }))
}

export function describeController(
  project: Project,
  decorators: Decorators,
  reader: MethodReader,
  controller: FoundController
): ControllerData<ClassImport> {
  const methods = methodsOf(project, controller)
  decorators.prepare(
    methods
      .flatMap(({ declarations }) => declarations)
      .flatMap((method) => [method, ...method.parameters])
      .flatMap((node) => project.syntax.decoratorsOf(node))
  )
  for (const declaration of controller.declarations) {
    project.consulted.add(declaration.getSourceFile())
  }
  const doc = docOf(controller.declarations[0])
  return {
    class: controller.imported,
    ...(doc && { doc }),
    methods: Object.fromEntries(methods.map((method) => [method.symbol.name, reader.read(method)]))
  }
}
