import { readField } from '../schema/json.js'
import type { Path } from './storable.js'

type Entries = Record<string, unknown>

/** The places at which plain data `before` has something that `after` lacks or holds otherwise; nothing if none. */
export function lostPaths(before: unknown, after: unknown): Path[] | undefined {
  if (before === after || before === undefined || Object.is(before, after)) return undefined
  if (typeof before !== 'object' || typeof after !== 'object' || before === null || after === null) return [[]]
  const isList = Array.isArray(before)
  if (isList !== Array.isArray(after) || (isList && before.length !== (after as unknown[]).length)) return [[]]
  let lost: Path[] | undefined
  for (const key in before) {
    const value = (before as Entries)[key]
    if (value === (after as Entries)[key]) continue
    for (const path of lostPaths(value, readField(after as Entries, key)) ?? []) {
      lost ??= []
      lost.push([isList ? Number(key) : key, ...path])
    }
  }
  return lost
}
