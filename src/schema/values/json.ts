import { stringify } from 'lossless-json'
import { isRecord, put } from '../schema.js'

const LONG_DIGITS = /\d{16}/
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g
const INTEGER = /^-?\d+$/

/** `JSON.parse`, except that an integer beyond 2^53 becomes a BigInt and keeps its digits. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text)
  if (!LONG_DIGITS.test(text)) return value
  // The same text with those integers quoted has the same structure, and their digits in the same places.
  const quoted = text.replace(STRING_OR_NUMBER, (token) =>
    INTEGER.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  )
  return quoted.length === text.length ? value : withBigInts(value, JSON.parse(quoted))
}

/** The same, or nothing for a text that is not JSON. */
export function parsedJson(text: string): unknown {
  try {
    return parseJson(text)
  } catch {
    return undefined
  }
}

function withBigInts(value: unknown, digits: unknown): unknown {
  if (typeof value === 'number') return typeof digits === 'string' ? BigInt(digits) : value
  if (!isRecord(value) && !Array.isArray(value)) return value
  const entries = value as Record<string, unknown>
  for (const key of Object.keys(entries)) put(entries, key, withBigInts(entries[key], (digits as typeof entries)[key]))
  return value
}

/** `JSON.stringify`, except that a BigInt is written as its digits. */
export function stringifyJson(value: unknown): string {
  try {
    return JSON.stringify(value)
  } catch (error) {
    if (!(error instanceof TypeError) || !error.message.includes('BigInt')) throw error
    return stringify(value) as string
  }
}

/** A value as JSON would see it, one level deep: what its `toJSON` returns, or itself. */
export function jsonValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  const { toJSON } = value as { toJSON?: unknown }
  return typeof toJSON === 'function' && !ArrayBuffer.isView(value) ? toJSON.call(value) : value
}

/** Reads a field, also through a getter of the value's class, but never from `Object.prototype`. */
export function readField(value: Record<string, unknown>, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(value, name) ? undefined : value[name]
}
