import { canonical } from '../../schema/model/canonical.js'
import { commonTypes, type Shape } from '../../schema/model/shape.js'
import type { Reader } from '../source.js'

export interface Readers {
  older: Reader
  newer: Reader
}

export interface BranchMatch {
  pairs: [older: Shape, newer: Shape][]
  removed: Shape[]
  added: Shape[]
}

/** The share of field names, or else of members, that two shapes have in common. 1 when neither has any. */
export function overlap(older: Shape, newer: Shape): number {
  const names = (shape: Shape): Set<string> =>
    new Set([...shape.fields.keys(), ...(shape.members ?? []).map(canonical)])
  const [first, second] = [names(older), names(newer)]
  const shared = [...first].filter((name) => second.has(name)).length
  return first.size + second.size === 0 ? 1 : (2 * shared) / (first.size + second.size)
}

/** Pairs each branch of a union with the one it became. Order means nothing, so the likeliest pairs go first. */
export function matchBranches(readers: Readers, older: Shape[], newer: Shape[]): BranchMatch {
  const pairs: BranchMatch['pairs'] = []
  const removed = new Set(older.keys())
  const added = new Set(newer.keys())
  const pairBy = (score: (before: Shape, after: Shape) => number): void => {
    const candidates = [...removed].flatMap((from) =>
      [...added].map((to) => ({ from, to, score: score(older[from] as Shape, newer[to] as Shape) })),
    )
    for (const { from, to } of candidates.filter((pair) => pair.score > 0).sort((a, b) => b.score - a.score)) {
      if (!removed.has(from) || !added.has(to)) continue
      removed.delete(from)
      added.delete(to)
      pairs.push([older[from] as Shape, newer[to] as Shape])
    }
  }
  pairBy((before, after) => Number(before.target !== undefined && before.target === after.target))
  pairBy((before, after) => likeness(readers, before, after, removed.size === 1 && added.size === 1))
  return {
    pairs,
    removed: older.filter((_, index) => removed.has(index)),
    added: newer.filter((_, index) => added.has(index)),
  }
}

function likeness(readers: Readers, before: Shape, after: Shape, alone: boolean): number {
  const older = readers.older.expand(before)
  const newer = readers.newer.expand(after)
  if (commonTypes(older.types, newer.types)?.length === 0) return 0
  const tags = tagAgreement(readers, older, newer)
  if (tags < 0 && !alone) return 0
  const shared = overlap(older, newer)
  if (before.target !== undefined && after.target !== undefined && (tags < 0 || (tags === 0 && shared < 0.5))) return 0
  const alike = [0, 1, OUTLINE_DEPTH].filter(
    (depth) => outline(readers.older, older, depth) === outline(readers.newer, newer, depth),
  )
  return 1 + 4 * Math.max(tags, 0) + 2 * shared + alike.length / 10
}

const OUTLINE_DEPTH = 6

/** What a shape holds, down to some depth. It tells apart branches with the same fields, such as two kinds of list. */
function outline(reader: Reader, shape: Shape, depth: number): string {
  const inner = (schema: unknown): string => (depth > 0 ? outline(reader, reader.read(schema), depth - 1) : '')
  return [
    shape.target,
    shape.types,
    shape.members?.map(canonical).sort(),
    [...shape.required].sort(),
    canonical(Object.fromEntries(shape.keywords)),
    [...shape.fields, ...shape.children].map(([key, schema]) => `${key}(${inner(schema)})`).sort(),
    shape.branches?.map(inner).sort(),
  ].join('|')
}

export interface Tag {
  tag: string
  member: unknown
}

/** The field that tells a branch from the others: all require it, and its one value here is in none of them. */
export function tagOf(reader: Reader, branch: Shape, branches: Shape[]): Tag | undefined {
  const others = branches.filter((other) => other !== branch)
  const membersAt = (shape: Shape, name: string): unknown[] | undefined => {
    const { fields, required } = reader.expand(shape)
    return fields.has(name) && required.has(name) ? reader.expand(reader.read(fields.get(name))).members : undefined
  }
  for (const tag of [...reader.expand(branch).fields.keys()].sort()) {
    const [member, ...more] = membersAt(branch, tag) ?? []
    if (member === undefined || member === null || typeof member === 'object' || more.length > 0) continue
    if (others.length > 0 && others.every((other) => membersAt(other, tag)?.includes(member) === false))
      return { tag, member }
  }
  return undefined
}

/** Negative if a field such as `type` tells the two apart, and positive if it has the same single value in both. */
function tagAgreement(readers: Readers, older: Shape, newer: Shape): number {
  let agreement = 0
  for (const [name, schema] of older.fields) {
    if (!newer.fields.has(name)) continue
    const before = readers.older.read(schema).members?.map(canonical)
    const after = readers.newer.read(newer.fields.get(name)).members?.map(canonical)
    if (!before || !after) continue
    if (!before.some((member) => after.includes(member))) return -1
    if (before.length === 1 && after.length === 1) agreement = 1
  }
  return agreement
}
