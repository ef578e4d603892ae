import { cached } from '../../cached.js'
import { alternativesOf, MAX_ALTERNATIVES } from '../../schema/model/alternatives.js'
import { canonical } from '../../schema/model/canonical.js'
import { USE_KEYWORDS } from '../../schema/model/constraints.js'
import { hasDetail, type Shape } from '../../schema/model/shape.js'
import type { Reader } from '../source.js'

/** Whether a union has a branch for each kind of value already, so that comparing its branches says all. */
export function isPlainUnion(reader: Reader, shape: Shape): boolean {
  if (!shape.branches || shape.types || hasDetail(shape)) return false
  const branches = shape.branches.map((branch) => reader.expand(reader.read(branch)))
  const literals = branches.filter(({ members }) => members)
  if (literals.length > 1 || branches.some((branch) => branch.branches || branch.types?.length !== 1)) return false
  // Branches with one type and the same fields are easily paired wrongly, and may be one branch written twice.
  return new Set(branches.map(kindOf)).size === branches.length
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
  // Under `oneOf`, a value that fits two equal branches is refused.
  const repeatsCount = [...before, ...after].some((shape) => shape.exclusive)
  return [...first].every(([key, ours]) => {
    const theirs = second.get(key)
    if (!theirs || (repeatsCount && ours.length !== theirs.length)) return false
    const unmatched = new Set(theirs)
    for (const one of ours) {
      const match = theirs.find((other) => same(one, other))
      if (!match) return false
      unmatched.delete(match)
    }
    return [...unmatched].every((other) => ours.some((one) => same(one, other)))
  })
}

function kindOf({ types, fields }: Shape): string {
  return canonical([types, [...fields.keys()].sort()])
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
      const key = `${exclusive && shape.exclusive === true} ${kindOf(shape)}`
      cached(groups, key, () => []).push(shape)
    }
  }
  return groups
}
