import { isRecord } from '../schema/schema.js'

export type JsonObject = Record<string, unknown>

/** Documents come from anywhere, so a part of the wrong type reads as empty. */
export function asObject(value: unknown): JsonObject {
  return isRecord(value) ? value : {}
}

export function asArray(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

/** The union of some names, ordered by code unit so that no locale and no key order can change a report. */
export function sortedUnion(...lists: Iterable<string>[]): string[] {
  return [...new Set(lists.flatMap((list) => [...list]))].sort()
}
