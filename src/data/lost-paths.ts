import type { Path } from './describe.js'

type Entries = Record<string, unknown>

/** The places at which plain data `before` has something that `after` lacks or holds otherwise; nothing if none. */
export function lostPaths(before: unknown, after: unknown): Path[] | undefined {
  if (before === after || before === undefined || Object.is(before, after)) return undefined
  if (typeof before !== 'object' || typeof after !== 'object' || before === null || after === null) return [[]]
  let lost: Path[] | undefined
  if (Array.isArray(before)) {
    if (!Array.isArray(after) || before.length !== after.length) return [[]]
    for (let index = 0; index < before.length; index++)
      lost = addUnder(index, lostPaths(before[index], after[index]), lost)
    return lost
  }
  if (Array.isArray(after)) return [[]]
  for (const key in before) {
    const value = (before as Entries)[key]
    const kept = (after as Entries)[key]
    // A field such as `constructor` is still found, on the prototype, once it is gone.
    if (value !== kept) lost = addUnder(key, lostPaths(value, Object.hasOwn(after, key) ? kept : undefined), lost)
  }
  return lost
}

function addUnder(step: Path[number], inner: Path[] | undefined, lost: Path[] | undefined): Path[] | undefined {
  if (inner === undefined) return lost
  const all = lost ?? []
  for (const path of inner) all.push([step, ...path])
  return all
}
