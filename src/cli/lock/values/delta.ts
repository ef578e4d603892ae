import { escapeKey, pointerKeys } from '../../../schema/json-pointer.js'
import { isRecord, own, put, sameJson, without } from '../../../schema/schema.js'

/** Values by JSON pointer. `undefined` stands for one that is absent. */
export type Delta = Map<string, unknown>

export function pointerTo(parent: string, key: string | number): string {
  return `${parent}/${escapeKey(String(key))}`
}

export function valueAt(root: unknown, pointer: string): unknown {
  const inner = (value: unknown, key: string): unknown =>
    typeof value === 'object' && value !== null ? own(value as Record<string, unknown>, key) : undefined
  return pointerKeys(pointer).reduce(inner, root)
}

/** What turns one JSON value into another. A list that changes its length is replaced whole. */
export function deltaOf(from: unknown, to: unknown, pointer = '', delta: Delta = new Map()): Delta {
  if (isRecord(from) && isRecord(to)) {
    for (const key of new Set([...Object.keys(from), ...Object.keys(to)]))
      deltaOf(own(from, key), own(to, key), pointerTo(pointer, key), delta)
  } else if (Array.isArray(from) && Array.isArray(to) && from.length === to.length) {
    for (const [index, item] of from.entries()) deltaOf(item, to[index], pointerTo(pointer, index), delta)
  } else if (!sameJson(from, to)) delta.set(pointer, to)
  return delta
}

/** A copy with the edits made in order. One whose parent is absent has no effect. */
export function withEdits(root: unknown, edits: Iterable<readonly [pointer: string, value: unknown]>): unknown {
  return [...edits].reduce((value, [pointer, inner]) => withValue(value, pointerKeys(pointer), inner), root)
}

function withValue(holder: unknown, [key, ...deeper]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value
  if (Array.isArray(holder))
    return holder.map((item, index) => (`${index}` === key ? withValue(item, deeper, value) : item))
  if (!isRecord(holder)) return holder
  const inner = withValue(own(holder, key), deeper, value)
  const copy = without(holder, key)
  if (inner !== undefined) put(copy, key, inner)
  return copy
}

/** Every scalar, empty list and empty object in a value. */
export function leavesOf(value: unknown, pointer = ''): [pointer: string, leaf: unknown][] {
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : []
  if (entries.length === 0) return value === undefined ? [] : [[pointer, value]]
  return entries.flatMap(([key, inner]) => leavesOf(inner, pointerTo(pointer, key)))
}
