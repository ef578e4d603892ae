import ts from 'typescript'

const quote = JSON.stringify

/** The source of a module that uses each export of an entry point, as far as its declarations tell how. */
export function nameEveryType(program, specifier, declarations) {
  const checker = program.getTypeChecker()
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarations)))
  const lines = exported.flatMap((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias
    const isValue = symbol.flags & ts.SymbolFlags.Value && !alias.declarations.some(ts.isTypeOnlyExportDeclaration)
    return [
      ...(isValue ? [`void api.${alias.name}`] : []),
      ...(symbol.flags & ts.SymbolFlags.Type ? usesOf(checker, symbol, `api.${alias.name}`) : []),
    ]
  })
  return [`import * as api from '${specifier}'`, ...lines.map((line) => `{ ${line} }`)].join('\n')
}

function usesOf(checker, symbol, name) {
  const parameters = symbol.declarations[0].typeParameters ?? []
  const given = (list) => (list.length > 0 ? `${name}<${list.map(() => 'any').join(', ')}>` : name)
  const reference = given(parameters)
  const uses = [`let _: [${reference}, ${given(parameters.filter((parameter) => !parameter.default))}]`]

  const type = checker.getDeclaredTypeOfSymbol(symbol)
  if (type.isUnion() && type.types.every((member) => member.isStringLiteral())) {
    return [...uses, ...type.types.map(({ value }) => `let _: ${reference} = ${quote(value)}`)]
  }
  const members = checker.getPropertiesOfType(type).filter(isPublic)
  uses.push(...members.map((member) => `let _: ${reference}[${quote(member.name)}]`))
  // Users write options themselves, so none may become required.
  if (name.endsWith('Options')) {
    const required = members.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).map(({ name }) => quote(name))
    uses.push(`let _: Omit<${reference}, ${required.join(' | ') || 'never'}> = {}`)
  }
  return uses
}

function isPublic(member) {
  const modifiers = member.valueDeclaration ? ts.getCombinedModifierFlags(member.valueDeclaration) : 0
  const isHidden = modifiers & ts.ModifierFlags.NonPublicAccessibilityModifier || /^(#|__@)/.test(member.name)
  return !isHidden && !member.getJsDocTags().some(({ name }) => name === 'internal')
}
