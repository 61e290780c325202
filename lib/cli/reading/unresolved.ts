import type ts from 'typescript'
import type { Project } from './project.js'
import { OWN_PACKAGE } from './project-files.js'
import { identifierOf } from './syntax.js'

const REFERENCES = [
  'TypeReference',
  'ExpressionWithTypeArguments',
  'TypeQuery',
  'ImportType'
] as const

function reportImport({ problems }: Project, specifier: ts.StringLiteral): void {
  const mend = specifier.text.startsWith('.')
    ? 'Mend the path'
    : 'Install the package and its types, or mend the name'
  problems.add(specifier, `the import '${specifier.text}' cannot be resolved. ${mend}`)
}

/** Without this package's declarations no decorator is recognised, and no controller is found. */
export function checkOwnImport(project: Project, file: ts.SourceFile): void {
  for (const { specifier, module } of project.files.importsOf(file)) {
    if (!module && specifier.text === OWN_PACKAGE) reportImport(project, specifier)
  }
}

/**
 * The compiler takes a name that it cannot find as `any`. In `extends Missing` or
 * `Omit<Missing, 'id'>` that leaves no trace in the type, so the names themselves are checked.
 */
export function checkTypeNames(project: Project, file: ts.SourceFile): void {
  const { compiler, facts, files, problems, syntax } = project
  const references = syntax
    .findAll(file, REFERENCES, (node) => !syntax.is(node, 'Block', 'Decorator'))
    .filter((node) => node.getText() !== 'const')
  compiler.typesAt(references).forEach((type, index) => {
    if (!facts.has(type, 'Any') || !compiler.isErrorType(type)) return
    const reference = references[index] as ts.Node
    const name = /^(?:typeof\s+)?([^<.(\s]*)/.exec(reference.getText())?.[1]
    const bringsName = (statement: ts.Node): boolean =>
      syntax
        .findAll(statement, ['ImportClause', 'ImportSpecifier', 'NamespaceImport'])
        .some((binding) => identifierOf(binding) === name)
    const cause = files
      .importsOf(file)
      .find(({ module, specifier }) => !module && bringsName(specifier.parent))
    if (cause) reportImport(project, cause.specifier)
    const mend = cause
      ? `Mend the import of '${cause.specifier.text}'`
      : 'Mend its name, its import or its declaration'
    problems.add(reference, `the type ${reference.getText()} cannot be resolved. ${mend}`)
  })
}
