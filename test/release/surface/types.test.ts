import { writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import ts from 'typescript'
import { expect, it } from 'vitest'
import { nameEveryType } from './name-every-type.js'
import { entryPoints, today } from './packages.js'

const { config } = ts.readConfigFile(join(today.root, 'tsconfig.json'), ts.sys.readFile)
// With `skipLibCheck`, a broken import in our declarations would pass as `any`.
const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, skipLibCheck: false }, today.root)

/** The errors in these files and in today's declarations, each with its line of code. */
function typeErrors(files) {
  const program = ts.createProgram(files, options)
  return program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(today.root) && !fileName.includes('/node_modules/'))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const code = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line].trim()
      return `${relative(today.root, file.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')} In: ${code}`
    })
}

const releasedDeclarations = ts.createProgram(
  entryPoints.map(([, declarations]) => declarations),
  options,
)

it.each(entryPoints)('keeps every type of %s, with its members', (specifier, declarations) => {
  const source = nameEveryType(releasedDeclarations, specifier, declarations)
  expect(source).toContain('let _: ')
  const file = join(today.root, 'every-type.ts')
  writeFileSync(file, source)
  expect(typeErrors([file])).toEqual([])
})

it.each(['example-app', 'test/package/project'])("compiles the release's %s", (folder) => {
  const files = ts.sys.readDirectory(join(today.root, folder), ['.ts'])
  expect(files).not.toEqual([])
  expect(typeErrors(files)).toEqual([])
})
