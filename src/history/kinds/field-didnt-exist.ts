import { describeType } from '../../schema/describe.js'
import { originOf, updateField } from '../../schema/edit/fields.js'
import { conjuncts, defaultOf, type Field, fieldsOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import { followDidntExist } from '../copies/follow-fields.js'
import { code, type Edit, type Editor, type SchemaKind } from '../edit/editor.js'
import { fillSteps, needRest } from '../edit/fill.js'
import { declarationsOf, staying } from '../edit/inheritance.js'
import { editAt, unknownField } from '../edit/locate.js'
import { HIDDEN, hiddenIn } from '../lineage.js'
import { drop } from '../steps/steps.js'

type DidntExist = SchemaInstructions['field.didntExist']

/** The instruction without its target, which is how a move takes away a parent that it has emptied. */
export function withoutField(instruction: Omit<DidntExist, 'target'>, root: Schema, editor: Editor): Edit {
  const { path } = instruction
  const name = path.at(-1) as string
  const edit = editAt(root, path.slice(0, -1), editor, (holder) => {
    const { own, inherited } = declarationsOf(holder, name, editor)
    // Of several declarations the one that was there first goes. A later one was made to stay.
    const origins = (own.length > 0 ? own : inherited).flatMap((node) => originOf(node, name) ?? [])
    if (origins.length === 0) return undefined
    editor.found(fieldsOf(holder, editor.lookup).get(name) as Field)
    const isMeant = (node: Schema): boolean => originOf(node, name) === Math.min(...origins)
    if (conjuncts(holder, editor.lookup).every((node) => originOf(node, name) === undefined || isMeant(node))) {
      return removal(instruction, holder, name, editor)
    }
    return staying(instruction, holder, updateField(holder, name, undefined, editor, isMeant), name, editor)
  })
  if (!edit) throw unknownField(root, path, editor.lookup)
  return edit
}

function removal(instruction: Omit<DidntExist, 'target'>, holder: Schema, name: string, editor: Editor): Edit {
  const { path, fill, always } = instruction
  const field = fieldsOf(holder, editor.lookup).get(name) as Field
  const lineage = editor.lineage(holder)
  const kept = lineage.hide(name, editor.change)
  lineage.names.add(name)
  const node = updateField(holder, name, undefined, editor)
  if (kept) node[HIDDEN] = { ...hiddenIn(node), [name]: field.schema }
  const up = fillSteps(instruction, { ...field, name, source: holder }, 'up', editor)
  if (up.length === 0 && editor.isSupplied('up', holder, name)) needRest(field.schema, path, undefined, 'up', editor)
  const assumed = (field.required || always ? fill : undefined) ?? defaultOf(field.schema, editor.lookup)
  editor.notes.fates.push({ holder: path.slice(0, -1), is: 'removed', name, assumed })
  return { node, down: drop([name], kept), up }
}

export const fieldDidntExist: SchemaKind<DidntExist> = {
  edit: withoutField,

  describe({ path }, subject, newer) {
    const field = path.join('.')
    const message = `${subject} has a new ${newer?.required ? 'required ' : ''}field ${code(field)}.`
    const after = newer && describeType(newer.schema)
    return [{ kind: 'field.added', message, breaking: newer?.required ? 'up' : false, field, after }]
  },

  paths: ({ path }) => ({ takes: [path], gives: [] }),
  extensions: 'edited',
  follow: followDidntExist,
}
