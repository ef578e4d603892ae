import { addField, openField, updateField } from '../../schema/edit/fields.js'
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
import { followWasAt } from '../copies/follow-fields.js'
import { wholeParents } from '../copies/partial-values.js'
import { Collision, code, type Editor, Mistake, type Paths, quote, type SchemaKind } from '../edit/editor.js'
import { needRest } from '../edit/fill.js'
import { editField, startsWith, unknownField } from '../edit/locate.js'
import { at, type Direction, drop, type Step } from '../steps/steps.js'
import { withoutField } from './field-didnt-exist.js'

export const fieldWasAt: SchemaKind<SchemaInstructions['field.wasAt']> = {
  edit({ path, olderPath, isPartial }, root, editor) {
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
      editor.notes.fates.push({ holder: path.slice(0, shared), is: 'moved', name: from[0] as string, from, to })
      editor.found(taken.field)
      const wraps = from.length === 1 && to[0] === from[0]
      return {
        node: placed.node,
        down: [{ op: 'move', from, to }, ...arrive(rest, placed.node, to, taken.field, 'down', editor)],
        up: [
          { op: 'move', from: to, to: from },
          ...(wraps ? [] : placed.undo),
          ...arrive(rest, holder, from, taken.field, 'up', editor, isPartial),
          ...(isPartial ? wholeParents(holder, from, editor) : []),
        ],
      }
    })
  },

  // A parent that has no field left did not exist.
  afterwards: ({ path, olderPath }, below) =>
    path
      .map((_, index) => path.slice(0, path.length - 1 - index))
      .filter((parent) => !startsWith(olderPath, parent))
      .map((parent) => ({
        isDue: !isUsedBelow(parent, below),
        edit(root, editor) {
          editField(root, parent, editor, (node, field) => {
            if (!isEmptied(field.schema, editor.lookup)) throw new Mistake('still has fields there.')
            return { node, up: [], down: [] }
          })
          return withoutField({ path: parent, fill: {} }, root, editor)
        },
      })),

  describe({ path, olderPath }, subject) {
    const [before, after] = [olderPath.join('.'), path.join('.')]
    const message = `${code(before)} of ${subject} moved to ${code(after)}.`
    return [{ kind: 'field.moved', message, breaking: true, field: after, before, after }]
  },

  paths: ({ path, olderPath }) => ({ takes: [path], gives: [olderPath] }),
  extensions: 'checked',
  follow: followWasAt,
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
    const problem = `requires ${quote(`${name}.${inner}`)}, which old requests lack. Declare it above, with a \`fill\`.`
    editor.notes.lacks.push({ direction: 'up', problem })
  }
  return updateField(holder, name, undefined, editor)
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
    return { node: updateField(holder, name, undefined, editor), field }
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
    return {
      node: addField(holder, name, { schema, required: field.required }, editor),
      undo: rest.length === 0 ? [] : drop([name]),
    }
  }
  const inner =
    rest.length === 0 ? undefined : inObject(present.schema, editor, (child) => place(child, rest, field, editor))
  if (!inner) throw new Collision(`already has a field ${quote(name)}, so nothing can be moved there.`)
  return {
    node: updateField(holder, name, { schema: inner.node, required: present.required || field.required }, editor),
    undo: at(name, inner.undo),
  }
}

/**
 * Sees to the parents of a field that has moved to `path` in `target`. One that is required is there even when nothing
 * moves into it. One that `source` may lack is made by the move, and must not require more,
 * unless each value `isChecked` for that.
 */
function arrive(
  source: Schema,
  target: Schema,
  path: Path,
  moved: Field,
  direction: Direction,
  editor: Editor,
  isChecked = false,
): Step[] {
  const { lookup } = editor
  const isWrapper = direction === 'up' && !fieldsOf(source, lookup).has(path[0] as string)
  const visit = (from: Schema | undefined, to: Schema, depth: number): Step[] => {
    const name = path[depth] as string
    editor.supply(direction, to, name)
    const parent = fieldsOf(to, lookup).get(name)
    if (!parent || depth === path.length - 1) return []
    const before = from && fieldsOf(from, lookup).get(name)
    const isSure = before?.required === true && !(direction === 'down' && editor.isLacking(direction, to, name))
    const object = objectIn(parent.schema, lookup)
    // A wrapper's other fields have been reported already.
    if (!isSure && !isWrapper && !isChecked)
      needRest(object, path.slice(0, depth + 1), path[depth + 1], direction, editor)
    const made: Step[] = parent.required && !moved.required ? [{ op: 'fill', key: name, value: {} }] : []
    return [...made, ...at(name, visit(before && objectIn(before.schema, lookup), object, depth + 1))]
  }
  return visit(source, target, 0)
}

/** An object, or the one object among a union's branches. */
function objectIn(schema: Schema, lookup: Lookup): Schema {
  if (fieldsOf(schema, lookup).size > 0) return schema
  return facets(schema, lookup).find((node) => fieldsOf(node, lookup).size > 0) ?? schema
}

/** Whether the next instruction that names a parent is about this one, and not about another field of its name. */
function isUsedBelow(parent: Path, below: readonly Paths[]): boolean {
  for (const { takes, gives } of below) {
    if (takes.some((path) => startsWith(path, parent))) return true
    const given = gives.find((path) => startsWith(path, parent))
    if (given) return given.length > parent.length
  }
  return false
}
