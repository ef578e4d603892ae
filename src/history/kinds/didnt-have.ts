import { updateField } from '../../schema/edit/fields.js'
import type { Schema } from '../../schema/schema.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import { followDidntHave } from '../copies/follow-fields.js'
import { followSchemaDidntHave } from '../copies/follow-schemas.js'
import { code, type Line, quote, type SchemaKind } from '../edit/editor.js'
import { constrains, describeKeywords, withoutKeywords } from '../edit/keywords.js'
import { editField } from '../edit/locate.js'

export const fieldDidntHave: SchemaKind<SchemaInstructions['field.didntHave']> = {
  edit: ({ path, keywords }, root, editor) =>
    editField(root, path, editor, (holder, field, name) => {
      const schema = withoutKeywords(field.schema, keywords, ` on ${quote(name)}`, editor)
      return { node: updateField(holder, name, { schema }, editor), down: [], up: [] }
    }),

  describe({ path, keywords }, subject, newer) {
    const field = path.join('.')
    return linesOf('field.changed', `${code(field)} of ${subject}`, keywords, newer?.schema).map((line) => ({
      ...line,
      field,
    }))
  },

  paths: ({ path }) => ({ takes: [path], gives: [path] }),
  follow: followDidntHave,
}

export const schemaDidntHave: SchemaKind<SchemaInstructions['schema.didntHave']> = {
  edit: ({ keywords }, root, editor) => ({ node: withoutKeywords(root, keywords, '', editor), down: [], up: [] }),
  describe: ({ keywords }, subject, newer) => linesOf('schema.changed', subject, keywords, newer?.schema),
  follow: followSchemaDidntHave,
}

function linesOf(kind: string, subject: string, keywords: readonly string[], newer: Schema | undefined): Line[] {
  return keywords.map((keyword) => ({
    kind,
    message: `${subject}: ${describeKeywords({ [keyword]: undefined }, newer)[0]}.`,
    breaking: constrains([keyword]) && 'up',
    after: newer?.[keyword],
  }))
}
