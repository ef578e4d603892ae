import { defaultOf, type Field, fieldNames, fieldsOf, isDemanded } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Converter, Filling } from '../../versions/instruction.js'
import { mentionsOf } from '../owners.js'
import { watched } from '../steps/converters.js'
import type { Direction, Step, Written } from '../steps/steps.js'
import { type Editor, quote } from './editor.js'

export interface Receiver extends Field {
  name: string
  /** The object on the side that the data comes from. */
  source: Schema
}

const LACKING = { up: 'old requests lack', down: 'newer responses lack' }

/** The step that gives the receiving side a field which the data may lack. Absent stays absent where it can. */
export function fillSteps({ fill, always }: Filling, field: Receiver, direction: Direction, editor: Editor): Step[] {
  if (!field.required && !always) return []
  if (fill !== undefined) return [fillWith(fill, field, direction, editor)]
  if (defaultOf(field.schema, editor.lookup) !== undefined) return [fillDefault(field, direction, editor)]
  const { name, source } = field
  if (field.required && !(direction === 'up' && editor.lineage(source).leeway.get(name)?.absence)) {
    const problem = `requires ${quote(name)}, which ${LACKING[direction]}. Give it a \`fill\` or a default.`
    editor.notes.lacks.push({ direction, field: editor.fieldKey(source, name), problem })
  }
  return []
}

/** Gives a field the default of its schema. */
export function fillDefault({ name, schema }: Receiver, direction: Direction, editor: Editor): Step {
  const written = { ...writtenFor(schema, direction, editor), isDefault: true }
  return { op: 'fill', key: name, value: defaultOf(schema, editor.lookup), written }
}

function fillWith(value: unknown, { name, schema, source }: Receiver, direction: Direction, editor: Editor): Step {
  const written = writtenFor(schema, direction, editor)
  if (typeof value !== 'function') {
    editor.notes.constants.push({ name, value, schema, direction })
    return { op: 'fill', key: name, value, written }
  }
  editor.notes.reads = direction
  const fields = [...fieldNames(source, editor.lookup)]
  return { op: 'fill', key: name, value: watched(value as Converter), fields, change: editor.change, written }
}

function writtenFor(schema: Schema, direction: Direction, { notes, position }: Editor): Written {
  if (mentionsOf(schema).size > 0) notes.entersNamed = true
  return { schema, position, direction }
}

/** A move makes the object that it puts a value into, with nothing else in it. `moved` names the fields that it brings. */
export function needRest(
  parent: Schema,
  path: readonly string[],
  moved: string | undefined,
  direction: Direction,
  editor: Editor,
): void {
  for (const [name, field] of fieldsOf(parent, editor.lookup)) {
    if (name === moved || !isDemanded(field, editor.lookup)) continue
    const problem = `requires ${quote([...path, name].join('.'))}, which ${LACKING[direction]} when a move makes ${quote(path.join('.'))}. Declare it above the move, with a \`fill\`.`
    editor.notes.lacks.push({ direction, field: editor.fieldKey(parent, name), problem })
  }
}
