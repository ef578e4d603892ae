import type { SchemaDocument } from './schema-document.js'

/** Past this depth the answer is "not known", so that an object that contains itself cannot recurse forever. */
const MAX_DEPTH = 64

/**
 * Whether two schemas are written alike and refer to the same names. Most of a document does not change, and
 * this is far cheaper than reading both sides to find that out.
 */
export function identical(
  sides: readonly [SchemaDocument, SchemaDocument],
  older: unknown,
  newer: unknown,
  depth = 0,
): boolean {
  if (typeof older !== 'object' || older === null || typeof newer !== 'object' || newer === null) return older === newer
  if (depth > MAX_DEPTH || older instanceof Date || Array.isArray(older) !== Array.isArray(newer)) return false
  const keys = Object.keys(older)
  if (keys.length !== Object.keys(newer).length) return false
  return keys.every((key) => {
    const value: unknown = Reflect.get(older, key)
    if (!Object.hasOwn(newer, key) || !identical(sides, value, Reflect.get(newer, key), depth + 1)) return false
    if (key !== '$ref' || typeof value !== 'string') return true
    const name = sides[0].find(value, older)?.name
    return name !== undefined && name === sides[1].find(value, newer)?.name
  })
}
