import { DataError } from './errors.js'

/** The bounds past which a record is refused before any work is spent on it. */
export interface Limits {
  /** The most bytes that one encoded record may take. */
  maxBytes: number
  /** How many objects and arrays may nest in one record. */
  maxDepth: number
}

export const defaultLimits: Limits = { maxBytes: 16 * 1024 * 1024, maxDepth: 256 }

/** The most that `maxDepth` can be raised to, since a record is walked by recursion. */
export const DEEPEST = 1000

/** Converting between digits and `BigInt` takes more than linear time, so numbers have a bound of their own. */
export const MAX_DIGITS = 1000

export function tooLarge(maxBytes: number): DataError {
  return new DataError('API_DATA_TOO_LARGE', `The record is larger than the limit of ${maxBytes} bytes.`)
}

export function tooDeep(maxDepth: number): DataError {
  return new DataError('API_DATA_TOO_DEEP', `The record nests deeper than the limit of ${maxDepth} levels.`)
}

export function tooManyDigits(): DataError {
  return new DataError('API_DATA_TOO_LARGE', `A number is longer than the limit of ${MAX_DIGITS} digits.`)
}

/** Throws if `value` nests past `maxDepth`, which a value that contains itself always does. */
export function checkDepth(value: unknown, maxDepth: number, depth = 1): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return
  if (depth > maxDepth) throw tooDeep(maxDepth)
  for (const inner of Array.isArray(value) ? value : Object.values(value)) checkDepth(inner, maxDepth, depth + 1)
}
