import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { expect, it } from 'vitest'

const file = fileURLToPath(new URL('editor.ts', import.meta.url))
const PRELUDE = `
  import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
  import { Type } from '@sinclair/typebox'
  import Fastify from 'fastify'
  import { apiVersions, endpoint, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
  import * as typebox from 'typebox'
  const User = Type.Object({ username: Type.String(), age: Type.Integer() }, { $id: 'User' })
`
const options = {
  strict: true,
  noImplicitOverride: true,
  module: 'nodenext',
  target: 'es2023',
  types: ['node'],
  skipLibCheck: true,
}
let text = ''

// The built declarations, as a user's editor sees them.
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getScriptFileNames: () => [file],
  getScriptVersion: (name) => (name === file ? text : ''),
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? text : (ts.sys.readFile(name) ?? '')),
  getCompilationSettings: () => ts.convertCompilerOptionsFromJson(options, '.').options,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
})

function errorsIn(code) {
  text = PRELUDE + code
  return service
    .getSemanticDiagnostics(file)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))
}

function completionsAt(code) {
  text = PRELUDE + code.replace('|', '')
  const { entries } = service.getCompletionsAtPosition(file, PRELUDE.length + code.indexOf('|'), {})
  // The compiler also offers the empty text that stands there.
  return entries.flatMap(({ name }) => name || []).sort()
}

it.each([
  "schema(User).field('|')",
  "schema(User).fields('age', '|')",
  "schema(User).field(['|'])",
  "schema(Type.Array(User, { $id: 'Users' })).field('|')",
  "schema(typebox.Object({ username: typebox.String(), age: typebox.Integer() }, { $id: 'User' })).field('|')",
  "schema({ $id: 'User', properties: { username: {}, age: {} } }).field('|')",
])('completes field names in %s', (code) => {
  expect(completionsAt(code)).toEqual(['age', 'username'])
})

it('takes a change as the manual writes it, with names that head lacks', () => {
  const code = `
    class Change extends VersionChange {
      description = 'Gone.'
      hidden = true
      instructions = [schema(User).field('nickname').existedAs(Type.String(), { fill: (user) => user.username })]
    }
    new Version('2025-01-01', { changes: [Change] })`
  expect(errorsIn(code)).toEqual([])
})

it.each([
  ["schema(User).field('age').had<string>({}, { down: (age) => age.toFixed(), up: (age) => age.trim() })", 'number'],
  ['schema(User).down((user) => void user.age.trim())', "'trim' does not exist"],
  ['schema(User).up<{ years: number }>((old) => { old.age = String(old.years) })', "'string' is not assignable"],
  ["schema(User).fields('username').were<{ a: string }>({}, { up: ({ a }) => ({ username: a.length }) })", 'number'],
  [
    "endpoint('GET', '/').convertResponse<{ a: 1 }, { b: string }>(({ body }) => { body.b = body.a })",
    "'number' is not assignable",
  ],
  [
    "new Version('v', { changes: [class extends VersionChange { description = ''; instructions = [schema(User).field('age')] }] })",
    "'kind' is missing",
  ],
])('finds the one wrong type in %s', (code, message) => {
  expect(errorsIn(code)).toEqual([expect.stringContaining(message)])
})

it("leaves handlers their type provider's inference", () => {
  const code = (field) => `
    const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
    await app.register(apiVersions, { versions: new VersionBundle({ versions: [] }) })
    app.post('/', { schema: { body: User, response: { 200: User } } }, async (request) => {
      return { username: request.apiVersion.trim(), age: request.body.${field} + 1 }
    })`
  expect(errorsIn(code('age'))).toEqual([])
  expect(errorsIn(code('years'))).toEqual([expect.stringContaining("'years' does not exist")])
})
