import { isDate } from '../../realm.js'
import type { SchemaDocument } from './schema-document.js'

/** Past this depth the answer is "not known", so that an object that contains itself cannot recurse forever. */
const MAX_DEPTH = 64

/**
 * The named schemas that two schemas use, if they are written alike and refer to the same names. Most of a document
 * does not change, and this is far cheaper than reading both sides to find that out.
 */
export function namesIfIdentical(
  [before, after]: readonly [SchemaDocument, SchemaDocument],
  olderSchema: unknown,
  newerSchema: unknown,
): string[] | undefined {
  const names: string[] = []
  const identical = (older: unknown, newer: unknown, depth: number): boolean => {
    if (typeof older !== 'object' || older === null || typeof newer !== 'object' || newer === null)
      return older === newer
    if (depth > MAX_DEPTH || isDate(older) || Array.isArray(older) !== Array.isArray(newer)) return false
    const inPlace = before.nameOf(older)
    if (inPlace !== undefined) names.push(inPlace)
    const keys = Object.keys(older)
    if (keys.length !== Object.keys(newer).length) return false
    return keys.every((key) => {
      const value: unknown = Reflect.get(older, key)
      if (!Object.hasOwn(newer, key) || !identical(value, Reflect.get(newer, key), depth + 1)) return false
      if (key !== '$ref' || typeof value !== 'string') return true
      const name = before.find(value, older)?.name
      if (name === undefined || name !== after.find(value, newer)?.name) return false
      names.push(name)
      return true
    })
  }
  return identical(olderSchema, newerSchema, 0) ? names : undefined
}
