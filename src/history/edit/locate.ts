import { containedIn, partsOf } from '../../schema/composition.js'
import { openField, updateField } from '../../schema/edit/fields.js'
import {
  branchesOf,
  conjuncts,
  type Field,
  facets,
  fieldNames,
  itemsOf,
  othersOf,
  referenceOf,
  unionKeyword,
} from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { editChildren, reachable } from '../../schema/walk.js'
import { didYouMean } from '../../suggest.js'
import type { Path } from '../../versions/instruction.js'
import { withTrail } from '../samples.js'
import { identitiesOf, leavesOut } from '../steps/omission.js'
import { at, choose, type Direction, entries, items, type Step } from '../steps/steps.js'
import { type Edit, type Editor, type Mistake, NoEffect, quote } from './editor.js'

/** Edits a node, or returns nothing when the instruction does not apply there. */
export type Visit = (node: Schema) => Edit | undefined

/** Applies `visit` to each object that has the field at `path`. */
export function editField(
  root: Schema,
  path: Path,
  editor: Editor,
  visit: (holder: Schema, field: Field, name: string) => Edit,
): Edit {
  const name = path.at(-1) as string
  const edit = editAt(root, path.slice(0, -1), editor, (node) => {
    const found = openField(node, name, editor)
    if (found) editor.found(found.field)
    return found && visit(found.holder, found.field, name)
  })
  if (!edit) throw unknownField(root, path, editor.lookup)
  return edit
}

/**
 * Applies `visit` to whatever lies at `path`, stepping through arrays, records and union branches on the way.
 * `inside` names the schemas that are being searched already, and which a cycle leads back to.
 */
export function editAt(
  root: Schema,
  path: Path,
  editor: Editor,
  visit: Visit,
  inside: readonly string[] = editor.id === undefined ? [] : [editor.id],
): Edit | undefined {
  const [name, ...rest] = path
  const direct: Visit =
    name === undefined
      ? visit
      : (node) => {
          const found = openField(node, name, editor)
          const inner = found && editAt(found.field.schema, rest, editor, visit, [])
          if (inner?.vanishes) return inner.vanishes === 'whole' ? inner : { ...inner, down: at(name, inner.down) }
          return inner && inField(found.holder, name, traced(found.field.schema, inner, editor), editor)
        }
  const search = (node: Schema, above: readonly string[]): Edit | undefined => {
    const id = referenceOf(node)
    if (id !== undefined && above.includes(id)) return undefined
    const seen = id === undefined ? above : [...above, id]
    const below: Visit = (child) => {
      const edit = search(child, seen)
      return edit && traced(child, edit, editor)
    }
    return direct(node) ?? inContainer(node, editor, below)
  }
  return search(root, inside)
}

/** An edit whose node remembers how its samples get there. */
export function traced(before: Schema, edit: Edit, editor: Editor): Edit {
  return { ...edit, node: withTrail(before, edit.node, edit.down, editor) }
}

/** The edit of a field's value, as an edit of the object. */
export function inField(holder: Schema, name: string, edit: Edit, editor: Editor): Edit {
  return {
    node: updateField(holder, name, { schema: edit.node }, editor),
    down: at(name, declared(edit.down, editor)),
    up: at(name, declared(edit.up, editor)),
  }
}

/** Marks steps as declared moves of the change. */
export function declared(steps: readonly Step[], editor: Editor): Step[] {
  return steps.map((step) => (step.op === 'call' ? step : { ...step, movedBy: editor.change }))
}

function inContainer(container: Schema, editor: Editor, visit: Visit): Edit | undefined {
  if (conjuncts(container, editor.lookup).every((node) => containedIn(node).length === 0)) return undefined
  const node = editor.open(container)
  const edits = new Map<Schema, Edit>()
  for (const child of [...containedIn(node), ...partsOf(node)]) {
    const edit = visit(child)
    if (edit) edits.set(child, edit)
  }
  if (edits.size === 0) return undefined
  const stays = (child: Schema): boolean => !edits.get(child)?.vanishes
  const [branches, union] = [branchesOf(node), unionKeyword(node)]
  const lost = [...edits].find(([child]) => !stays(child) && !(branches.includes(child) && branches.some(stays)))
  if (lost) return lost[1]
  if (branches.some((branch) => !stays(branch) && edits.get(branch)?.down.some(leavesOut))) {
    editor.notes.omissions.push({ direction: 'down', identities: identitiesOf(node, editor.lookup) })
  }
  const kept = union ? { ...node, [union]: branches.filter(stays) } : node
  const older = editChildren(kept, (child) => edits.get(child)?.node ?? child)
  const steps = (direction: Direction): Step[] => {
    const of = (child: Schema | undefined): Step[] => declared((child && edits.get(child)?.[direction]) ?? [], editor)
    const { tuple, rest } = itemsOf(node)
    const patterns = node.patternProperties ?? {}
    const [start, lookup] = direction === 'down' ? [node, editor.lookup] : [older, editor.newerLookup]
    return [
      ...choose(start, lookup, branchesOf(direction === 'down' ? node : kept).map(of)),
      ...items(tuple.map(of), of(rest), node.uniqueItems === true),
      ...entries(
        [...fieldNames(node, editor.lookup)],
        Object.keys(patterns),
        Object.values(patterns).map(of),
        of(othersOf(node)),
      ),
      ...partsOf(node).flatMap(of),
    ]
  }
  return { node: older, down: steps('down'), up: steps('up') }
}

/** Says where a path goes wrong, and proposes the nearest field there. */
export function unknownField(root: Schema, path: Path, lookup: Lookup): Mistake {
  let level = [root]
  for (const [index, name] of path.entries()) {
    const nodes = reachable(level, (node) => facets(node, lookup).flatMap((facet) => [facet, ...containedIn(facet)]))
    const fields = [...nodes].flatMap((node) => Object.entries(node.properties ?? {}))
    level = fields.flatMap(([key, schema]) => (key === name ? [schema] : []))
    if (level.length > 0) continue
    const hint = didYouMean(
      name,
      fields.map(([key]) => key),
    )
    return new NoEffect(`has no field ${quote(path.slice(0, index + 1).join('.'))} in this version.${hint}`)
  }
  return new NoEffect(`has no object${path.length > 0 ? ` at ${quote(path.join('.'))}` : ''} that this can apply to.`)
}

export function startsWith(path: Path, start: Path): boolean {
  return start.every((name, index) => path[index] === name)
}
