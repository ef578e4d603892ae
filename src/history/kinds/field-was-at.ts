import {
  branchesOf,
  type Field,
  facets,
  fieldNames,
  fieldsOf,
  isDemanded,
  typesOf,
  unionKeyword,
} from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import type { Path, SchemaInstructions } from '../../versions/instruction.js'
import { code, type Editor, Mistake, quote, type SchemaKind } from '../editor.js'
import { editField, unknownField } from '../locate.js'
import { addField, openField, updateField } from '../object-fields.js'
import { at, drop, type Step } from '../steps.js'
import { fieldDidntExist } from './field-didnt-exist.js'

export const fieldWasAt: SchemaKind<SchemaInstructions['field.wasAt']> = {
  edit({ path, olderPath }, root, editor) {
    if (olderPath.length === 0 || quote(path) === quote(olderPath)) {
      throw new Mistake(`already has ${quote(path.join('.'))} there, so the instruction changes nothing. Remove it.`)
    }
    let shared = 0
    while (shared < Math.min(path.length, olderPath.length) - 1 && path[shared] === olderPath[shared]) shared++
    const [from, to] = [path.slice(shared), olderPath.slice(shared)]
    return editField(root, path.slice(0, shared + 1), editor, (holder) => {
      const taken = take(holder, from, editor)
      if (!taken) throw crossing(unknownField(root, path, editor.lookup), path)
      // A value that was wrapped in an object stood where the wrapper stands now.
      const unwraps = to.length === 1 && to[0] === from[0]
      const rest = unwraps ? unwrapped(taken.node, to[0] as string, editor) : taken.node
      const placed = place(rest, to, taken.field, editor)
      for (const name of from) editor.supply('up', name)
      for (const name of to) editor.supply('down', name)
      editor.found(taken.field)
      const wraps = from.length === 1 && to[0] === from[0]
      return {
        node: placed.node,
        down: [{ op: 'move', from, to }],
        up: [{ op: 'move', from: to, to: from }, ...(wraps ? [] : placed.undo), ...parentsOf(holder, from, editor)],
      }
    })
  },

  // A parent that has no field left did not exist.
  last: ({ path, olderPath, target }) =>
    path
      .map((_, index) => path.slice(0, path.length - 1 - index))
      .filter((parent) => parent.some((name, index) => name !== olderPath[index]))
      .map((parent) => (root, editor) => {
        editField(root, parent, editor, (node, field) => {
          if (!isEmptied(field.schema, editor.lookup)) throw new Mistake('still has fields there.')
          return { node, up: [], down: [] }
        })
        return fieldDidntExist.edit({ target, path: parent }, root, editor)
      }),

  describe({ path, olderPath }, subject) {
    const [before, after] = [olderPath.join('.'), path.join('.')]
    const message = `${code(before)} of ${subject} moved to ${code(after)}.`
    return [{ kind: 'field.moved', message, breaking: true, field: after, before, after }]
  },

  names: ({ path, olderPath }) => [...path, ...olderPath],
}

function isEmptied(schema: Schema, lookup: Lookup): boolean {
  const nodes = facets(schema, lookup)
  const open = nodes.some((node) => node.additionalProperties || node.patternProperties)
  return !open && nodes.some((node) => node.properties) && fieldNames(schema, lookup).size === 0
}

/** The object without a wrapper, whose other fields old requests can no longer hold. */
function unwrapped(holder: Schema, name: string, editor: Editor): Schema {
  const { lookup } = editor
  for (const [inner, field] of fieldsOf(fieldsOf(holder, lookup).get(name)?.schema ?? {}, lookup)) {
    if (!isDemanded(field, lookup)) continue
    editor.need(
      'up',
      inner,
      `requires ${quote(`${name}.${inner}`)}, which old requests lack. Declare it above, with a \`fill\`.`,
    )
  }
  return updateField(holder, name, 'elsewhere', editor)
}

function crossing(unknown: Mistake, path: Path): Mistake {
  if (unknown.message.startsWith('has no field')) return unknown
  return new Mistake(`cannot move ${quote(path.join('.'))} across a list, a record or a union. Use a converter.`)
}

/** Applies `edit` to an object, or to the one object among a union's branches. */
function inObject<Result extends { node: Schema }>(
  schema: Schema,
  editor: Editor,
  edit: (holder: Schema) => Result | undefined,
): Result | undefined {
  if (!typesOf(schema, editor.lookup).includes('object')) return undefined
  const node = editor.open(schema)
  const union = unionKeyword(node)
  if (!union || fieldsOf(node, editor.lookup).size > 0) return edit(node)
  const [only, ...others] = branchesOf(node).filter((branch) => typesOf(branch, editor.lookup).includes('object'))
  const result = only && others.length === 0 ? inObject(only, editor, edit) : undefined
  const branches = branchesOf(node).map((branch) => (branch === only ? result?.node : branch))
  return result && { ...result, node: { ...node, [union]: branches } }
}

/** Removes the field at `path`. It counts as required when every value has it. */
function take(object: Schema, path: Path, editor: Editor): { node: Schema; field: Field } | undefined {
  const [name, ...rest] = path as [string, ...string[]]
  const found = openField(object, name, editor)
  if (!found) return undefined
  const { holder, field } = found
  if (rest.length === 0) {
    editor.lineage(holder).remember([name])
    return { node: updateField(holder, name, 'elsewhere', editor), field }
  }
  const inner = inObject(field.schema, editor, (child) => take(child, rest, editor))
  if (!inner) return undefined
  const always = field.required && typesOf(field.schema, editor.lookup).length === 1
  return {
    node: updateField(holder, name, { schema: inner.node }, editor),
    field: { schema: inner.field.schema, required: inner.field.required && always },
  }
}

/** Adds a field at `path`. `undo` drops the parents that had to be made for it. */
function place(object: Schema, path: Path, field: Field, editor: Editor): { node: Schema; undo: Step[] } {
  const [name, ...rest] = path as [string, ...string[]]
  const { holder = object, field: present } = openField(object, name, editor) ?? {}
  if (!present) {
    const schema = rest.length === 0 ? field.schema : place(editor.read({ type: 'object' }), rest, field, editor).node
    editor.lineage(holder).remember([name])
    return { node: addField(holder, name, schema, field.required, editor), undo: rest.length === 0 ? [] : drop([name]) }
  }
  const inner =
    rest.length === 0 ? undefined : inObject(present.schema, editor, (child) => place(child, rest, field, editor))
  if (!inner) throw new Mistake(`already has a field ${quote(name)}, so nothing can be moved there.`)
  return {
    node: updateField(holder, name, { schema: inner.node, required: present.required || field.required }, editor),
    undo: at(name, inner.undo),
  }
}

/** A required parent is there even when nothing moves into it. */
function parentsOf(holder: Schema, path: Path, editor: Editor): Step[] {
  const [name, ...rest] = path as [string, ...string[]]
  const parent = fieldsOf(holder, editor.lookup).get(name)
  if (!parent || rest.length === 0) return []
  const empty = fieldsOf(parent.schema, editor.lookup).get(rest[0] as string)?.required === false
  const made: Step[] = parent.required && empty ? [{ op: 'fill', key: name, value: {} }] : []
  return [...made, ...at(name, parentsOf(parent.schema, rest, editor))]
}
