import { describeType } from '../../schema/describe.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import { code, type SchemaKind } from '../editor.js'
import { fillSteps } from '../fill.js'
import { HIDDEN, hiddenIn } from '../lineage.js'
import { editField } from '../locate.js'
import { updateField } from '../object-fields.js'
import { drop } from '../steps.js'

export const fieldDidntExist: SchemaKind<SchemaInstructions['field.didntExist']> = {
  edit: (instruction, root, editor) =>
    editField(root, instruction.path, editor, (holder, field, name) => {
      const lineage = editor.lineage(holder)
      const kept = lineage.hide(name, editor.change)
      lineage.names.add(name)
      const node = updateField(holder, name, 'remove', editor)
      if (kept) node[HIDDEN] = { ...hiddenIn(node), [name]: field.schema }
      const up = fillSteps(instruction, { ...field, name, source: node }, 'up', editor)
      return { node, down: drop([name], kept), up }
    }),

  describe({ path }, subject, newer) {
    const field = path.join('.')
    const message = `${subject} has a new ${newer?.required ? 'required ' : ''}field ${code(field)}.`
    const after = newer && describeType(newer.schema)
    return [{ kind: 'field.added', message, breaking: newer?.required ? 'up' : false, field, after }]
  },

  names: ({ path }) => path,
}
