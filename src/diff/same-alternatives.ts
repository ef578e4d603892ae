import { cached } from '../cached.js'
import { alternativesOf, MAX_ALTERNATIVES } from '../schema/model/alternatives.js'
import { canonical } from '../schema/model/canonical.js'
import { USE_KEYWORDS } from '../schema/model/constraints.js'
import { hasDetail, type Shape } from '../schema/model/shape.js'
import type { Reader } from './source.js'

/** Whether a union has a branch for each kind of value already, so that comparing its branches says all. */
export function isPlainUnion(reader: Reader, shape: Shape): boolean {
  if (!shape.branches || shape.types || hasDetail(shape)) return false
  const branches = shape.branches.map((branch) => reader.expand(reader.read(branch)))
  const literals = branches.filter(({ members }) => members)
  return literals.length < 2 && branches.every((branch) => !branch.branches && branch.types?.length === 1)
}

/**
 * Whether two shapes allow the same kinds of value, however their unions are nested, named or factored. `same` is asked
 * of two alternatives that have the same type and the same names of fields.
 */
export function sameAlternatives(
  readers: { older: Reader; newer: Reader },
  older: Shape,
  newer: Shape,
  same: (before: Shape, after: Shape) => boolean,
): boolean {
  const [before, after] = [alternativesOf(readers.older, older), alternativesOf(readers.newer, newer)]
  if (Math.max(before.length, after.length) >= MAX_ALTERNATIVES) return false
  const exclusive = older.branches !== undefined && newer.branches !== undefined
  const [first, second] = [grouped(before, exclusive), grouped(after, exclusive)]
  if (first.size !== second.size) return false
  return [...first].every(([key, ours]) => {
    const theirs = new Set(second.get(key))
    if (!second.has(key) || ours.length !== theirs.size) return false
    return ours.every((one) => [...theirs].some((other) => same(one, other) && theirs.delete(other)))
  })
}

/** A bare member is a group of its own, with nothing in it to compare. */
function grouped(alternatives: Shape[], exclusive: boolean): Map<string, Shape[]> {
  const groups = new Map<string, Shape[]>()
  for (const shape of alternatives) {
    const isBare = [...shape.keywords.keys()].every((name) => USE_KEYWORDS.has(name)) && shape.children.size === 0
    const members = shape.members ?? (shape.types?.[0] === 'boolean' ? [true, false] : undefined)
    if (members && isBare && shape.fields.size + shape.required.size === 0) {
      for (const member of members) groups.set(`=${canonical(member)}`, [])
    } else {
      const key = canonical([shape.types, exclusive && shape.exclusive === true, [...shape.fields.keys()].sort()])
      cached(groups, key, () => []).push(shape)
    }
  }
  return groups
}
