import { editKeyword, isSame, withoutNullIn } from '../../schema/edit/keyword.js'
import { dereference } from '../../schema/inspect.js'
import { withNull } from '../../schema/nullable.js'
import { ANNOTATIONS, type Schema, without } from '../../schema/schema.js'
import { didYouMean } from '../../suggest.js'
import type { Fields } from '../../versions/instruction.js'
import { withMarkersOf } from '../marked/inherit.js'
import { code, type Editor, Mistake, NoEffect, quote } from './editor.js'

/** The older schema that `had` describes, from its `schema`, `nullable` and JSON Schema keywords. */
export function withChanges(newer: Schema, changes: Fields, editor: Editor): Schema {
  const { schema, nullable, ...keywords } = changes
  for (const [keyword, value] of Object.entries(keywords)) checkKeyword(keyword, value, newer)
  let node = schema === undefined ? newer : withMarkersOf(newer, editor.read(schema as object), editor)
  for (const [keyword, value] of Object.entries(editor.read(keywords))) {
    if (value !== undefined)
      node = withKeywordEdited(node, keyword, editor, (holder) => ({ ...holder, [keyword]: value }))
  }
  if (nullable === undefined) return node
  return nullable ? withNull(node) : withoutNullIn(node, editor)
}

const KEYWORDS: readonly string[] = [
  ...[
    'name',
    'schema',
    'optional',
    'nullable',
    ...ANNOTATIONS,
    'type',
    'enum',
    'const',
    'format',
    'pattern',
    'not',
    'if',
  ],
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'minLength', 'maxLength'],
  ...[
    'items',
    'prefixItems',
    'additionalItems',
    'minItems',
    'maxItems',
    'uniqueItems',
    'contains',
    'allOf',
    'anyOf',
    'oneOf',
  ],
  ...['properties', 'required', 'additionalProperties', 'minProperties', 'maxProperties', 'then', 'else'],
]

/** Any keyword may be the app's own, so only what is surely a slip is refused. It would fail at the first request. */
function checkKeyword(keyword: string, value: unknown, newer: Schema): void {
  if (keyword === 'required' && typeof value === 'boolean')
    throw new Mistake(`has required: ${value}. Write optional: ${!value}.`)
  if (['up', 'down', 'fill'].includes(keyword))
    throw new Mistake(`has ${code(keyword)} among the changes. It belongs in the second argument.`)
  const known = KEYWORDS.includes(keyword) || keyword in newer || /^(?:x-|\$)/.test(keyword) || keyword.length < 4
  const letters = (word: string): string => [...word].sort().join('')
  const shuffled = KEYWORDS.filter((each) => letters(each) === letters(keyword))
  const hint = known ? '' : didYouMean(keyword, shuffled) || didYouMean(keyword, KEYWORDS, keyword.length < 8 ? 1 : 2)
  if (hint !== '') throw new Mistake(`has the unknown keyword ${quote(keyword)}.${hint}`)
}

export function withoutKeywords(newer: Schema, keywords: readonly string[], subject: string, editor: Editor): Schema {
  if (keywords.length === 0) throw new Mistake('has a didntHave() that names no keyword.')
  return keywords.reduce((node, keyword) => {
    const older = withKeywordEdited(editor.open(node), keyword, editor, (holder) => without(holder, keyword))
    if (!isSame(older, node, editor.lookup)) return older
    const hint = didYouMean(keyword, Object.keys(dereference(node, editor.lookup)))
    throw new NoEffect(`has no keyword ${quote(keyword)}${subject} in this version.${hint}`)
  }, newer)
}

function withKeywordEdited(schema: Schema, keyword: string, editor: Editor, edit: (holder: Schema) => Schema): Schema {
  if (keyword === 'default') editor.lineage(schema).defaultVaries = true
  return editKeyword(schema, keyword, editor, edit)
}

/** Says how keywords changed, such as "`maxLength` changed from `10` to `20`". */
export function describeKeywords(older: Fields, newer: Schema | undefined): string[] {
  return Object.entries(older).map(([keyword, before]) => {
    const after = newer?.[keyword]
    if (keyword === 'description' || JSON.stringify(before ?? after ?? '').length > 80)
      return `${code(keyword)} changed`
    if (before === undefined) return `${code(keyword)} is now ${after === undefined ? 'set' : code(after)}`
    if (after === undefined) return `${code(keyword)} is no longer ${code(before)}`
    return `${code(keyword)} changed from ${code(before)} to ${code(after)}`
  })
}

/** Whether changing these keywords can matter to a client's code. */
export function constrains(keywords: readonly string[]): boolean {
  return keywords.some((keyword) => keyword === 'default' || !ANNOTATIONS.has(keyword))
}
