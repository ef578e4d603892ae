import { defaultOf, type Field, fieldNames } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import type { Converter, Filling } from '../versions/instruction.js'
import { synchronous } from './converters.js'
import { type Editor, quote } from './editor.js'
import type { Direction, Step } from './steps.js'

export interface Receiver extends Field {
  name: string
  /** The object on the side that the data comes from. */
  source: Schema
}

/** The step that gives the receiving side a field which the data may lack. Absent stays absent where it can. */
export function fillSteps({ fill, always }: Filling, field: Receiver, direction: Direction, editor: Editor): Step[] {
  if (!field.required && !always) return []
  const value = fill === undefined ? defaultOf(field.schema, editor.lookup) : fill
  if (value !== undefined) return [fillWith(value, field, editor)]
  const side = direction === 'up' ? 'old requests lack' : 'newer responses lack'
  if (field.required && !(direction === 'up' && editor.lineage(field.source).leeway.get(field.name)?.absence)) {
    editor.need(direction, field.name, `requires ${quote(field.name)}, which ${side}. Give it a \`fill\` or a default.`)
  }
  return []
}

export function fillWith(value: unknown, { name, source }: Receiver, editor: Editor): Step {
  return {
    op: 'fill',
    key: name,
    value: typeof value === 'function' ? synchronous(value as Converter) : value,
    fields: [...fieldNames(source, editor.lookup)],
    change: editor.change,
  }
}
