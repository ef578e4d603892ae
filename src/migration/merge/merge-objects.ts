import { put, type Schema } from '../../schema/schema.js'
import { readField } from '../../schema/values/json.js'
import { IDS } from './item-keys.js'
import { type Entries, objectOf, partAt } from './parts.js'
import { type Build, mergeMember, offer, type Place, type Sides, type ThreeWay } from './three-way.js'

export function mergeObjects(objects: Sides<Entries>, place: Place, merge: ThreeWay): Build {
  const { head, prints } = merge
  const { stored, base, update } = objects
  const sidesOf = (name: string): Sides => ({
    stored: readField(stored, name),
    base: readField(base, name),
    update: readField(update, name),
  })
  const isChanged = (name: string): boolean => !prints.same(readField(base, name), readField(update, name))
  const [were, seen, nodes] = [stored, base, update].map((each) => head.describing(each, place.schemas)) as [
    Schema[],
    Schema[],
    Schema[],
  ]
  const isRoot = place.path.length === 0

  const isReplaced = (name: string): boolean =>
    isChanged(name) &&
    [base, update].every((each) => readField(each, name) !== undefined) &&
    !head.isDropped(nodes, name)
  if (!isRoot && IDS.some(isReplaced)) return () => update

  // A branch that passes for another stays, unless the client sets a field that it has no place for.
  const isAlike = (others: readonly Schema[]): boolean => nodes.every((node) => others.includes(node))
  const fitsStored = (name: string): boolean => !isChanged(name) || head.field(were, name).length > 0
  const staysInBranch = isAlike(seen) && (isAlike(were) || head.fieldNames(nodes).every(fitsStored))
  const shared = staysInBranch ? [...new Set([...nodes, ...were])] : nodes.filter((node) => were.includes(node))

  const names = new Set([...Object.keys(update), ...Object.keys(stored), ...head.fieldNames([...were, ...nodes])])
  const fields = [...names].map((name): [string, Build] => {
    const sides = sidesOf(name)
    if (head.field(shared, name).length > 0) return [name, mergeField(name, sides, shared, place, merge)]
    const belongsToBranch = !staysInBranch && (!isRoot || head.field([...were, ...nodes], name).length > 0)
    return [
      name,
      belongsToBranch ? () => sides.update : mergeMember(sides, head.entry(nodes, name), name, place, merge),
    ]
  })
  return () => {
    const result: Entries = {}
    for (const [name, build] of fields) {
      const value = build()
      if (value !== undefined) put(result, name, value)
    }
    return result
  }
}

function mergeField(name: string, sides: Sides, nodes: readonly Schema[], holder: Place, merge: ThreeWay): Build {
  const { head, prints } = merge
  const { stored, base, update } = sides
  const place = { ...holder, schemas: head.field(nodes, name), path: [...holder.path, name] }
  const either = (value: unknown, otherwise: Build, mayBeFilled?: (returned: unknown) => boolean): Build => {
    const choice = offer(merge, place, mayBeFilled)
    return () => (choice.isTaken ? value : otherwise())
  }

  if (prints.same(base, update)) return prints.same(stored, update) ? () => stored : either(stored, () => update)
  if (update === undefined && head.outlastsAbsence(nodes, name)) return () => stored
  if (!head.isDropped(nodes, name)) return merge.changed(sides, place)

  // The version may hold this object's visible fields elsewhere, so that it comes and goes with them.
  const rest = update === undefined ? unseenRest(stored, place, merge) : undefined
  const changed = merge.changed({ ...sides, base: base ?? {} }, place)
  // What an update loses on a round trip of its own came from a field that the client can only write.
  const mayBeFilled = (returned: unknown): boolean => {
    const again = partAt(returned, place.path)
    return head.isGenerated(nodes, name) || prints.same(again, update) || !prints.same(again, base)
  }
  return either(stored, rest ? either(rest, changed, mayBeFilled) : changed, mayBeFilled)
}

/** The fields of an object that the client's version lacks, if they make a valid one. */
function unseenRest(stored: unknown, { schemas }: Place, { head }: ThreeWay): Entries | undefined {
  const nodes = head.describing(stored, schemas)
  const rest = Object.entries(objectOf(stored) ?? {}).filter(([name]) => head.isDropped(nodes, name))
  const isWhole = head.demanded(nodes).every((name) => rest.some(([key]) => key === name))
  return rest.length > 0 && isWhole ? Object.fromEntries(rest) : undefined
}
