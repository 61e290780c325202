// Reads the package's exports and their JSDoc from the types that it ships.
import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const DIST = fileURLToPath(new URL('../dist/', import.meta.url)).replaceAll('\\', '/')

/** Bundled from @standard-schema/spec, which documents them itself. */
const FOREIGN_NAME = /^Standard\w+V1$/

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed })

/** On one line, and without what only the compiler needs, such as a bundle's `$1` suffixes. */
function print(node) {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\("[^"]*"\)\.|(?<=\w)\$\d+\b/g, '')
    .replace(/\s+/g, ' ')
    .replace(/;(?= })|;$/g, '')
}

const TAG = /^(?=@(?:example|deprecated|returns|throws|param|see)\b)/m

/** Reads the comment's own text, since TypeScript takes a decorator in an example for a tag. */
function docOf(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc)?.getText() ?? ''
  const parts = comment
    .replace(/^\/\*\*\s*|\s*\*\/$/g, '')
    .replace(/^ *\* ?/gm, '')
    .replace(/\{@link\s+([^}]*?)\s*\}/g, '`$1`')
    .split(TAG)
    .map((part) => part.trim())
  const isExample = (part) => part.startsWith('@example')
  const asSentence = (part) =>
    part.replace(/^@(\w)(\w+)\s*/, (tag, first, rest) =>
      TAG.test(tag) ? `${first.toUpperCase()}${rest}: ` : tag
    )
  return {
    description: parts
      .filter((part) => !isExample(part))
      .map(asSentence)
      .join('\n'),
    examples: parts.filter(isExample).map((part) => part.slice('@example'.length).trim())
  }
}

/** A type that works another out. Its description says more than its declaration would. */
const isComputedType = ({ type }) =>
  type !== undefined && (ts.isConditionalTypeNode(type) || ts.isMappedTypeNode(type))

/** `& Records<…>` makes a decorator the key for `annotation()`, and is no part of a call to it. */
const isAnnotationKey = (node) =>
  ts.isTypeReferenceNode(node) &&
  node.typeName.getText() === 'Records' &&
  ts.isIntersectionTypeNode(node.parent)

/** What is shown as code, where there is no table of members. */
function signaturesOf(declaration) {
  if (ts.isClassDeclaration(declaration)) return []
  if (ts.isTypeAliasDeclaration(declaration) && isComputedType(declaration)) return []
  return ts.isFunctionDeclaration(declaration) ? declaration.symbol.declarations : [declaration]
}

/** Private members, and brands under a symbol that no user has, are no part of the API. */
function isVisible(member) {
  if (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) return false
  if (!member.name) return true
  if (ts.isComputedPropertyName(member.name)) return member.name.getText().startsWith('[Symbol.')
  return !ts.isPrivateIdentifier(member.name)
}

function kindOf(name, declaration) {
  if (ts.isClassDeclaration(declaration)) return 'class'
  if (ts.isInterfaceDeclaration(declaration) || ts.isTypeAliasDeclaration(declaration)) {
    return 'type'
  }
  return /^[A-Z]/.test(name) ? 'decorator' : 'value'
}

class ApiReader {
  #program = ts.createProgram([`${DIST}index.d.ts`], {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: []
  })
  #checker = this.#program.getTypeChecker()

  #resolve(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol
  }

  /** The package's own declaration of the type that a name refers to. */
  #declarationOf(name) {
    const symbol = this.#checker.getSymbolAtLocation(name)
    const declaration = symbol && this.#resolve(symbol).declarations?.[0]
    const isOwn =
      declaration?.getSourceFile().fileName.startsWith(DIST) &&
      ts.isSourceFile(declaration.parent) &&
      !FOREIGN_NAME.test(declaration.name?.text)
    return isOwn ? declaration : undefined
  }

  /** Its own members, then those that it inherits from the package's other types. */
  #membersOf(declaration) {
    const isLiteral = declaration.type && ts.isTypeLiteralNode(declaration.type)
    const own = ((isLiteral ? declaration.type : declaration).members ?? []).filter(isVisible)
    const isOverridden = (member) =>
      !member.name || own.some(({ name }) => name?.getText() === member.name.getText())
    const inherited = (declaration.heritageClauses ?? [])
      .flatMap((clause) => clause.types)
      .flatMap(({ expression }) => this.#declarationOf(expression) ?? [])
      .flatMap((parent) => this.#membersOf(parent))
    return [...own, ...inherited.filter((member) => !isOverridden(member))]
  }

  #typesUsedBy(node, found = []) {
    if (isAnnotationKey(node)) return found
    if (ts.isTypeReferenceNode(node)) found.push(this.#declarationOf(node.typeName))
    if (ts.isImportTypeNode(node)) found.push(this.#declarationOf(node.qualifier))
    node.forEachChild((child) => void this.#typesUsedBy(child, found))
    return found.filter(Boolean)
  }

  #entryOf(name, declaration, kind) {
    const members = this.#membersOf(declaration)
    const signatures = members.length > 0 ? [] : signaturesOf(declaration)
    return {
      name,
      kind,
      ...docOf(declaration),
      typeParameters: signatures.length > 0 ? [] : (declaration.typeParameters ?? []).map(print),
      parents: (declaration.heritageClauses ?? []).flatMap((clause) => clause.types.map(print)),
      signatures: signatures.map(print),
      members: members.map((member) => ({ signature: print(member), ...docOf(member) })),
      uses: [...signatures, ...members].flatMap((node) => this.#typesUsedBy(node))
    }
  }

  read() {
    const index = this.#checker.getSymbolAtLocation(
      this.#program.getSourceFile(`${DIST}index.d.ts`)
    )
    const entries = new Map()
    for (const symbol of this.#checker.getExportsOfModule(index)) {
      if (symbol.name === 'default') continue
      const [declaration] = this.#resolve(symbol).declarations
      const kind = kindOf(symbol.name, declaration)
      entries.set(declaration, this.#entryOf(symbol.name, declaration, kind))
    }
    // The loop reaches the entries that it adds.
    for (const { uses } of entries.values()) {
      for (const used of uses.filter((declaration) => !entries.has(declaration))) {
        entries.set(used, this.#entryOf(print(used.name), used, 'supporting'))
      }
    }
    return [...entries.values()].sort((one, other) => one.name.localeCompare(other.name, 'en'))
  }
}

/**
 * An entry for each export, and for each type that is not exported but that they use. Its `kind` is
 * decorator, class, value, type or supporting.
 */
export const readApiEntries = () => new ApiReader().read()
