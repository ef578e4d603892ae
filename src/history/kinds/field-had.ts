import { describeType } from '../../schema/describe.js'
import { updateField } from '../../schema/edit/fields.js'
import { isInterchangeable, isSame } from '../../schema/edit/keyword.js'
import { acceptsNull, defaultOf, type Field, fieldNames } from '../../schema/inspect.js'
import { type Schema, sameJson } from '../../schema/schema.js'
import { isMarkedOptional } from '../../schema/written.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import { HEAD } from '../../versions/timeline.js'
import { followHad } from '../copies/follow-fields.js'
import {
  Collision,
  code,
  type Edit,
  type Editor,
  type Line,
  Mistake,
  NoEffect,
  quote,
  type SchemaKind,
} from '../edit/editor.js'
import { fillDefault, fillSteps } from '../edit/fill.js'
import { constrains, describeKeywords, withChanges } from '../edit/keywords.js'
import { editField, inField, traced } from '../edit/locate.js'
import { checkNull, reshape } from '../edit/reshape.js'
import { withHiddenOf } from '../lineage.js'
import { keepingHidden, watched, withResult } from '../steps/converters.js'
import type { Direction, Step } from '../steps/steps.js'

type Had = SchemaInstructions['field.had']

export const fieldHad: SchemaKind<Had> = {
  edit: (instruction, root, editor) =>
    editField(root, instruction.path, editor, (holder, newer, name) => {
      const {
        name: oldName = name,
        optional,
        ...changes
      } = instruction.changes as { name?: string; optional?: boolean }
      const { schema } = instruction.changes
      const marked = typeof schema === 'object' && schema !== null && isMarkedOptional(schema)
      const older: Field = {
        schema: withHiddenOf(newer.schema, withChanges(newer.schema, changes, editor), editor.lookup),
        required: optional === undefined ? newer.required && !marked : !optional,
      }
      if (typeof oldName !== 'string') throw new Mistake(`needs a string as the old name of ${quote(name)}.`)
      if (oldName !== name && fieldNames(holder, editor.lookup).has(oldName)) {
        throw new Collision(`already has a field ${quote(oldName)}, so ${quote(name)} cannot take that name.`)
      }
      const converts = instruction.up ?? instruction.down
      if (
        oldName === name &&
        older.required === newer.required &&
        !converts &&
        (schema === undefined ? isSame : isInterchangeable)(older.schema, newer.schema, editor.lookup)
      ) {
        throw new NoEffect(`already has ${quote(name)} as described, so the instruction changes nothing. Remove it.`)
      }
      const value = inField(
        holder,
        name,
        traced(newer.schema, convertValue(instruction, newer, older, editor), editor),
        editor,
      )
      const node = updateField(value.node, name, { name: oldName, required: older.required }, editor)
      const move = (from: string, to: string): Step[] => (from === to ? [] : [{ op: 'move', from: [from], to: [to] }])
      const oldField = { ...older, name: oldName, source: holder }
      const newField = { ...newer, name, source: node }
      const oldDefault = defaultOf(older.schema, editor.lookup)
      // Versions that lack the field altogether, and stored data, got the old default without any validator's help.
      const keepsDefault =
        oldDefault !== undefined && !older.required && !sameJson(oldDefault, defaultOf(newer.schema, editor.lookup))
      const lacks = (from: Field): boolean => !from.required || instruction.fill !== undefined
      const lineage = editor.lineage(holder)
      if (oldName !== name) lineage.remember([name, oldName])
      const place = { holder: instruction.path.slice(0, -1), name }
      if (converts || older.schema !== newer.schema) {
        editor.notes.fates.push({
          ...place,
          is: 'changed',
          newer: newer.schema,
          older: older.schema,
          converted: converts !== undefined,
        })
      }
      if (oldName !== name) editor.notes.fates.push({ ...place, is: 'renamed', to: oldName })
      const inHead = editor.change.version === HEAD
      const leeway = lineage.leeway.get(name) ?? {
        absence: inHead && !newer.required,
        null: inHead && acceptsNull(newer.schema, editor.lookup),
      }
      if (inHead || lineage.leeway.has(name)) lineage.leeway.set(oldName, leeway)
      if (!instruction.up && !leeway.null) checkNull(older.schema, newer.schema, name, editor)
      return {
        node,
        down: [
          ...value.down,
          ...move(name, oldName),
          ...(lacks(newer) ? fillSteps(instruction, oldField, 'down', editor) : []),
        ],
        up: [
          ...(keepsDefault ? [fillDefault(oldField, 'up', editor)] : []),
          ...move(oldName, name),
          ...value.up,
          ...(lacks(older) && !keepsDefault ? fillSteps(instruction, newField, 'up', editor) : []),
        ],
      }
    }),

  describe({ path, changes, up, down }, subject, newer) {
    const { name, schema, optional, nullable, ...keywords } = changes
    const field = path.join('.')
    const lines: Line[] = []
    const changed = (what: string, breaking: Line['breaking'], before?: unknown, after?: unknown): void => {
      lines.push({
        kind: 'field.changed',
        message: `${code(field)} of ${subject}${what}.`,
        breaking,
        field,
        before,
        after,
      })
    }
    if (name !== undefined && name !== path.at(-1)) {
      const message = `${code([...path.slice(0, -1), name].join('.'))} of ${subject} is now ${code(field)}.`
      lines.push({ kind: 'field.renamed', message, breaking: true, field, before: name, after: path.at(-1) })
    }
    if (schema !== undefined) {
      const [before, after] = [describeType(schema as Schema), newer && describeType(newer.schema)]
      const known = after !== undefined && after !== before
      changed(known ? ` changed from ${before} to ${after}` : ' has a new shape', true, before, after)
    }
    if (optional === true) changed(' is now required', 'up', 'optional', 'required')
    if (optional === false) changed(' is now optional', 'down', 'required', 'optional')
    if (nullable === true) changed(' can no longer be null', 'up', 'nullable', 'not nullable')
    if (nullable === false) changed(' can now be null', 'down', 'not nullable', 'nullable')
    for (const [keyword, before] of Object.entries(keywords)) {
      const [text] = describeKeywords({ [keyword]: before }, newer?.schema)
      changed(`: ${text}`, constrains([keyword]), before, newer?.schema[keyword])
    }
    if (lines.length === 0 && (up ?? down)) changed(' has a new meaning', true)
    return lines
  },

  paths: ({ path, changes: { name } }) => ({
    takes: [path],
    gives: [typeof name === 'string' ? [...path.slice(0, -1), name] : path],
  }),
  extensions: 'checked',
  follow: followHad,
}

function convertValue(instruction: Had, newer: Field, older: Field, editor: Editor): Edit {
  const { lookup, change } = editor
  const steps = (direction: Direction, from: Schema, to: Schema): Step[] => {
    const convert = instruction[direction]
    const shaped = reshape(from, to, direction, convert !== undefined, editor)
    if (convert === undefined) return shaped
    const run = keepingHidden(watched(convert), { node: from, lookup })
    const keepEdits = withResult(run, (result, value) =>
      result === undefined && typeof value === 'object' && value !== null ? value : result,
    )
    return [{ op: 'call', run: keepEdits, fields: [...fieldNames(from, lookup)], change }, ...shaped]
  }
  const down = steps('down', newer.schema, older.schema)
  // The serializer would write a null that the older side has no place for as `0` or `''`.
  if (!instruction.down && acceptsNull(newer.schema, lookup) && !acceptsNull(older.schema, lookup)) {
    down.push({ op: 'replace', from: null, to: undefined })
  }
  return { node: older.schema, down, up: steps('up', older.schema, newer.schema) }
}
