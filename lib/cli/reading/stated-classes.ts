import type ts from 'typescript'
import type { Described } from './described.js'
import type { Project } from './project.js'
import type { TypeReader } from './type-reader.js'

/**
 * Describes the classes that only a decorator names, as in `@Returns(Pet)` or `@Type(() => Cat)`.
 */
export function describeStatedClasses(project: Project, types: TypeReader): Described[] {
  const { compiler, consulted, facts, files, imports, syntax } = project
  const described: Described[] = []
  // The set grows while it is walked, as those classes lead to other files.
  for (const file of consulted) {
    if (files.ownerOf(file.fileName) !== 'project' || !file.text.includes('@')) continue
    const names = syntax
      .findAll<ts.Decorator>(file, ['Decorator'], (node) => !syntax.is(node, 'Block'))
      .map(({ expression }) => expression)
      .filter((call) => syntax.is<ts.CallExpression>(call, 'CallExpression'))
      .filter((call) => STATING.test(call.expression.getText()))
      .flatMap((call) => [...call.arguments])
      .flatMap((argument) => syntax.findAll(argument, ['Identifier']))
    syntax.symbolsAt(names).forEach((symbol, index) => {
      const isClass = symbol && symbol.flags & compiler.SymbolFlags.Class
      if (!isClass || files.ownerOfSymbol(symbol) !== 'project' || !imports.find(symbol)) return
      const type = facts.declaredTypeOf(symbol)
      if (facts.typeArgumentsOf(type).length > 0) return
      described.push(types.describe(type, names[index] as ts.Node))
    })
    types.finish()
  }
  return described
}

const STATING =
  /\b(?:Returns|Type|Field|Args|OfType|ModelAttribute|Request(?:Body|Entity|Part|Param))$/
