import { isInterchangeable, isSame } from '../../schema/edit/keyword.js'
import { type Schema, without } from '../../schema/schema.js'
import { jsonSchemaOf } from '../../schema/standard/convert.js'
import type { Fields, SchemaInstructions } from '../../versions/instruction.js'
import { followSchemaHad } from '../copies/follow-schemas.js'
import { code, type Edit, type Editor, type Line, NoEffect, type SchemaKind } from '../edit/editor.js'
import { constrains, describeKeywords, withChanges } from '../edit/keywords.js'
import { reshape } from '../edit/reshape.js'
import { withHiddenOf } from '../lineage.js'

export const schemaHad: SchemaKind<SchemaInstructions['schema.had']> = {
  edit({ changes: { name, ...changes } }, newer, editor) {
    const older = withChanges(newer, unnamed(changes, editor), editor)
    if (typeof name === 'string') editor.rename(name)
    else if ((changes.schema === undefined ? isSame : isInterchangeable)(older, newer, editor.lookup))
      throw new NoEffect('is already as described, so the instruction changes nothing. Remove it.')
    return swap(newer, older, editor)
  },

  describe({ changes: { name, schema, ...keywords } }, subject, newer) {
    const lines: Line[] = []
    if (name !== undefined) {
      const after = subject.replaceAll('`', '')
      lines.push({
        kind: 'schema.renamed',
        message: `${code(name)} is now called ${subject}.`,
        breaking: false,
        before: name,
        after,
      })
    }
    if (schema !== undefined)
      lines.push({ kind: 'schema.changed', message: `${subject} has a new shape.`, breaking: true })
    for (const [keyword, before] of Object.entries(keywords)) {
      const message = `${subject}: ${describeKeywords({ [keyword]: before }, newer?.schema)[0]}.`
      lines.push({
        kind: 'schema.changed',
        message,
        breaking: constrains([keyword]),
        before,
        after: newer?.schema[keyword],
      })
    }
    return lines
  },
  follow: followSchemaHad,
}

/** The old shape often carries the schema's own `$id`, which would make it a reference to itself. */
function unnamed(changes: Fields, editor: Editor): Fields {
  const schema = jsonSchemaOf(changes.schema)
  return schema?.$id !== undefined && schema.$id === editor.id
    ? { ...changes, schema: without(schema, '$id') }
    : changes
}

export function swap(newer: Schema, older: Schema, editor: Editor): Edit {
  return {
    node: withHiddenOf(newer, older, editor.lookup),
    down: reshape(newer, older, 'down', false, editor),
    up: reshape(older, newer, 'up', false, editor),
  }
}
