import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const { options } = ts.convertCompilerOptionsFromJson(
  {
    strict: true,
    noUncheckedIndexedAccess: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    skipLibCheck: true,
  },
  '.',
)
const host = ts.createCompilerHost(options)
const parse = host.getSourceFile
const parsed = new Map()
const file = fileURLToPath(new URL('sample.ts', import.meta.url))

/** Compiles one-line statements against the built declarations, and gives each its errors. */
export function compile(prelude, lines) {
  const text = `${prelude}\n${lines.map((line) => `{ ${line} }`).join('\n')}`
  host.getSourceFile = (name, ...rest) =>
    name === file
      ? ts.createSourceFile(name, text, ...rest.slice(0, 1))
      : (parsed.get(name) ?? parsed.set(name, parse(name, ...rest)).get(name))
  const program = ts.createProgram([file], options, host)
  const source = program.getSourceFile(file)
  const errors = new Map(lines.map((line) => [line, []]))
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ]) {
    const message = ts.flattenDiagnosticMessageText(messageText, ' ')
    const line = lines[source.getLineAndCharacterOfPosition(start).line - prelude.split('\n').length]
    if (line === undefined) throw new Error(`The prelude does not compile: ${message}`)
    errors.get(line).push(message)
  }
  return errors
}
