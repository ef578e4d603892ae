import { describeType } from '../../schema/describe.js'
import { addField } from '../../schema/edit/fields.js'
import { branchesOf, conjuncts, fieldsOf, othersOf, typesOf } from '../../schema/inspect.js'
import { isJsonSchema } from '../../schema/library.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { isStandard } from '../../schema/standard/standard.js'
import { isMarkedOptional } from '../../schema/written.js'
import type { Instruction, Path, SchemaInstructions } from '../../versions/instruction.js'
import { followExistedAs } from '../copies/follow-fields.js'
import { Collision, code, Mistake, quote, type SchemaKind } from '../edit/editor.js'
import { fillSteps } from '../edit/fill.js'
import { declarationsOf, staying } from '../edit/inheritance.js'
import { editAt, unknownField } from '../edit/locate.js'
import { drop } from '../steps/steps.js'

export const fieldExistedAs: SchemaKind<SchemaInstructions['field.existedAs']> = {
  edit(instruction, root, editor, below) {
    const { path } = instruction
    const name = path.at(-1) as string
    if (!isJsonSchema(instruction.schema) && !isStandard(instruction.schema))
      throw new Mistake(`needs a JSON Schema for the old field ${quote(name)}.`)
    const schema = editor.read(instruction.schema)
    const required = !(instruction.optional ?? isMarkedOptional(instruction.schema))
    let taken = false
    const edit = editAt(root, path.slice(0, -1), editor, (holder) => {
      if (!isPlainObject(holder, editor.lookup)) return undefined
      const { own, inherited } = declarationsOf(holder, name, editor)
      // A field that is inherited can be declared again, to stay when the base loses it.
      const leavesBase = (each: Instruction): boolean =>
        each.kind === 'field.didntExist' && (each as { path?: Path }).path?.at(-1) === name
      if (own.length > 0 || (inherited.length > 0 && !below().some(leavesBase))) {
        taken = true
        return undefined
      }
      const node = addField(holder, name, { schema, required }, editor, true)
      if (fieldsOf(holder, editor.lookup).has(name)) return staying(instruction, holder, node, name, editor)
      const lineage = editor.lineage(holder)
      const kept = lineage.restore(name, editor.change)
      lineage.names.add(name)
      if (kept) editor.supply('down', holder, name)
      return {
        node,
        down: fillSteps(instruction, { name, schema, required, source: holder }, 'down', editor),
        up: drop([name], kept),
      }
    })
    if (edit) return edit
    if (!taken) throw unknownField(root, path.slice(0, -1), editor.lookup)
    throw new Collision(`already has a field ${quote(path.join('.'))} in this version. Use had() to change it.`)
  },

  describe({ path, schema }, subject) {
    const field = path.join('.')
    const message = `${subject} no longer has the field ${code(field)}.`
    return [{ kind: 'field.removed', message, breaking: true, field, before: describeType(schema) }]
  },

  paths: ({ path }) => ({ takes: [], gives: [path] }),
  extensions: 'edited',
  follow: followExistedAs,
}

/** An object that takes a field itself, rather than a union or a record of objects that do. */
function isPlainObject(schema: Schema, lookup: Lookup): boolean {
  if (fieldsOf(schema, lookup).size > 0) return true
  const mayHoldObjects = (value: Schema): boolean =>
    fieldsOf(value, lookup).size > 0 ||
    conjuncts(value, lookup).some(
      (node) => branchesOf(node).length > 0 || [node.type].flat().some((type) => type === 'object' || type === 'array'),
    )
  const wraps = (node: Schema): boolean =>
    branchesOf(node).length > 0 ||
    [othersOf(node) ?? {}, ...Object.values(node.patternProperties ?? {})].some(mayHoldObjects)
  return typesOf(schema, lookup).includes('object') && !conjuncts(schema, lookup).some(wraps)
}
