import { describeType } from '../../schema/describe.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import { HEAD } from '../../versions/timeline.js'
import { code, type SchemaKind } from '../editor.js'
import { fillSteps } from '../fill.js'
import { editField } from '../locate.js'
import { remember, updateField } from '../object-fields.js'
import { drop } from '../steps.js'

export const fieldDidntExist: SchemaKind<SchemaInstructions['field.didntExist']> = {
  edit: (instruction, root, editor) =>
    editField(root, instruction.path, editor, (holder, field, name) => {
      const node = updateField(holder, name, 'remove', editor)
      const { hidden } = editor.lineage(holder)
      const { index, version } = editor.change
      const known = hidden.get(name)?.hiddenBy === index ? hidden.get(name) : undefined
      const kept = version === HEAD ? (known ?? { hiddenBy: index }) : undefined
      remember(holder, [name], editor)
      if (kept) hidden.set(name, kept)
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
