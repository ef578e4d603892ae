import { readdirSync, readFileSync } from 'node:fs'
import ts from 'typescript'
import { expect, it } from 'vitest'

const KEYWORDS = ['$ref', 'allOf', 'nullable']

/** Where one of those words is something else than a keyword of a schema that is being read. */
const ALLOWED = {
  // OpenAPI's own references, to parameters, responses, headers and path items.
  'diff/source.ts': ['$ref'],
  'cli/lock/contract.ts': ['$ref'],
  // The option of an instruction, and the edit that a draft makes it from.
  'versions/field-builder.ts': ['nullable'],
  'diff/finding.ts': ['nullable'],
  'diff/comparison.ts': ['nullable'],
  'diff/schemas/compare-shapes.ts': ['nullable'],
  'diff/draft/steps/': ['nullable'],
  'history/kinds/field-had.ts': ['nullable'],
  'history/copies/follow-fields.ts': ['nullable'],
  // Also the list of keywords from which a misspelled one is guessed.
  'history/edit/keywords.ts': ['nullable', 'allOf'],
}

/** The keywords that a file has as a name or as a whole string. Comments and messages do not count. */
function keywordsIn(text) {
  const found = new Set()
  const visit = (node) => {
    if (ts.isIdentifier(node) || ts.isStringLiteralLike(node)) found.add(node.text)
    ts.forEachChild(node, visit)
  }
  visit(ts.createSourceFile('file.ts', text, ts.ScriptTarget.Latest))
  return KEYWORDS.filter((keyword) => found.has(keyword))
}

it('leaves references, intersections and nullable to schema/', () => {
  const source = new URL('../src/', import.meta.url)
  const uses = readdirSync(source, { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.ts') && !file.startsWith('schema/'))
    .flatMap((file) => keywordsIn(readFileSync(new URL(file, source), 'utf8')).map((keyword) => ({ file, keyword })))
  const allows = ([start, keywords], { file, keyword }) => file.startsWith(start) && keywords.includes(keyword)
  const entries = Object.entries(ALLOWED)
  expect(uses.filter((use) => !entries.some((entry) => allows(entry, use)))).toEqual([])
  expect(entries.filter((entry) => !uses.some((use) => allows(entry, use)))).toEqual([])
})

it.each([
  ['node.allOf', ['allOf']],
  ['const { $ref } = node', ['$ref']],
  ["const node = { allOf: [] }; 'nullable' in node", ['allOf', 'nullable']],
  ["// allOf\nthrow new Error('A $ref to nothing')", []],
])('finds the keywords in %j', (text, keywords) => {
  expect(keywordsIn(text)).toEqual(keywords)
})
