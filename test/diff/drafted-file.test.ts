import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { afterAll, describe, expect, it } from 'vitest'
import { draft, printChange } from '../../src/diff/index.js'
import { integer, object, ref, string, usersApi } from './documents.js'
import { CASES, user } from './draft-cases.js'
import { placeholder, toInstruction } from './live.js'

const root = fileURLToPath(new URL('../..', import.meta.url))

describe('the drafted file', () => {
  const folder = mkdtempSync(join(root, 'test/diff/.drafts-'))
  afterAll(() => rmSync(folder, { recursive: true }))
  const write = (file, text) => {
    writeFileSync(join(folder, file), text)
    return join(folder, file)
  }

  const answered = (text) => text.replace(/^ {2}throw new Error.*/m, `return '${placeholder('lossy')}'`)
  const odd = ['it\'s "`x`" \\ */', 'line\nbreak\u2028', '__proto__', '1st']
  const awkward = [
    usersApi(object({ 'old?': ref('1 gone') }), {
      '1 gone': object(Object.fromEntries(odd.map((name) => [name, { const: name }]))),
    }),
    user(Object.fromEntries(odd.map((name) => [`${name}?`, integer]))),
  ]

  it('compiles under the strictest options', () => {
    const pairs = [...CASES.map(([, older, newer]) => [older, newer]), awkward, [user({}), user({})]]
    const files = pairs.map(([older, newer], index) =>
      write(`case-${index}.ts`, printChange(draft(older, newer), { name: 'Change' })),
    )
    const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile)
    const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root)
    const program = ts.createProgram(files, { ...options, noUnusedLocals: true, exactOptionalPropertyTypes: true })
    const problems = files.flatMap((file) => {
      const source = program.getSourceFile(file)
      return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]
    })
    expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([])
  })

  it('holds exactly the drafted instructions, whatever the names', async () => {
    const drafted = draft(...awkward)
    const { Change } = await import(
      write('awkward.ts', answered(printChange(drafted, { name: 'Change', description: odd.join() })))
    )
    const change = new Change()
    expect(change.description).toBe(odd.join())
    expect(change.instructions).toHaveLength(6)
    expect(JSON.stringify(change.instructions)).toBe(
      JSON.stringify(drafted.instructions.map((one) => toInstruction(one, placeholder))),
    )
  })

  it('describes the change in Markdown, in lines that fit', async () => {
    const names = ['a_first_long_name', 'a_second_long_name', 'a_third_long_name', 'the_last']
    const text = printChange(draft(user(Object.fromEntries(names.map((name) => [`${name}?`, string]))), user({})), {
      name: 'Change',
    })
    const { Change } = await import(write('described.ts', answered(text)))
    const sentences = names.slice(0, 3).map((name) => `User: field \`${name}\` was removed.`)
    expect(new Change().description).toBe(`${sentences.join(' ')} The other changes are listed below.`)
    expect(text.split('\n').filter((line) => line.length > 120 && !line.includes('lossy: todo('))).toEqual([])
  })

  it.each(['ts', 'js'])('cannot be used while a question is open, in %s', async (language) => {
    const drafted = draft(user({}), user({ age: integer }))
    const { AddAge } = await import(write(`open.${language}`, printChange(drafted, { name: 'AddAge', language })))
    expect(drafted.questions).toEqual([expect.stringContaining('What is "age" of User in an older request')])
    expect(() => new AddAge()).toThrow(`AddAge is not finished. ${drafted.questions[0]}`)
  })

  it.each(['rename-login', 'class', 'schema', 'X {}; evil()', ''])('refuses the class name "%s"', (name) => {
    expect(() => printChange(draft(user({}), user({})), { name })).toThrow('cannot be the name of a class')
  })
})
