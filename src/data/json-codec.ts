import { compareNumber } from 'lossless-json'
import { parseJson } from '../schema/values/json.js'
import { DataError, messageOf } from './errors.js'
import * as jsonBytes from './json-bytes.js'
import { MAX_DIGITS, tooDeep, tooManyDigits } from './limits.js'

// V8 folds a module's own constants into the loop of `survey`, and reads imported ones for each byte.
const { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, COLON, OPEN_ARRAY, OPEN_OBJECT, QUOTE } = jsonBytes

/** A record as it was read. */
export interface Decoded {
  value: unknown
  /** The decimals that had more digits than a double holds, by the double that stands for each in `value`. */
  decimals?: Map<number, string> | undefined
}

/** A double holds every number of this many characters that has no exponent. */
const SAFE_LENGTH = 15
const TOKEN = /\\.|["{}[\],:]|-?\d[\d.eE+-]*/g

/**
 * Reads the UTF-8 between two offsets. `JSON.parse` alone would round long numbers, keep only the last of a repeated
 * key and accept any depth, so one pass over the bytes first looks for what needs more care.
 */
export function decodeJson(bytes: Buffer, start: number, end: number, maxDepth: number): Decoded {
  const { keys, hasLongNumber } = survey(bytes, start, end, maxDepth)
  const text = bytes.toString('utf8', start, end)
  let value: unknown
  try {
    value = hasLongNumber ? parseJson(text) : JSON.parse(text)
  } catch (cause) {
    throw new DataError('API_DATA_SYNTAX', `Not valid JSON: ${messageOf(cause)}.`, { cause })
  }
  if (countKeys(value) !== keys) {
    throw new DataError('API_DATA_WOULD_LOSE', `The key ${repeatedKey(text)} is repeated, and only one value can stay.`)
  }
  return { value, decimals: hasLongNumber ? longDecimals(text) : undefined }
}

/** Gives the decimals in compact JSON the digits with which they were read. */
export function restoreDecimals(json: string, decimals: Map<number, string>): string {
  return mapTokens(json, (token) => decimals.get(Number(token)) ?? token)
}

/** Lays compact JSON out as `JSON.stringify` does with two spaces, without reading its numbers again. */
export function indentJson(json: string): string {
  let margin = '\n'
  return mapTokens(json, (token, at) => {
    if (token === '{' || token === '[') {
      margin += '  '
      return json[at + 1] === '}' || json[at + 1] === ']' ? token : token + margin
    }
    if (token === '}' || token === ']') {
      margin = margin.slice(0, -2)
      return json[at - 1] === '{' || json[at - 1] === '[' ? token : margin + token
    }
    return token === ',' ? token + margin : token === ':' ? ': ' : token
  })
}

function survey(bytes: Buffer, start: number, end: number, maxDepth: number): { keys: number; hasLongNumber: boolean } {
  let keys = 0
  let depth = 0
  let hasLongNumber = false
  for (let index = start; index < end; index++) {
    let byte = bytes[index] as number
    if (byte === QUOTE) {
      while (++index < end) {
        byte = bytes[index] as number
        if (byte === QUOTE) break
        if (byte === BACKSLASH) index++
      }
    } else if (byte === COLON) keys++
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (++depth > maxDepth) throw tooDeep(maxDepth)
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) depth--
    else if (isDigit(byte)) {
      const first = index
      while (index + 1 < end && (isDigit(bytes[index + 1] as number) || bytes[index + 1] === 0x2e)) index++
      if (index - first >= MAX_DIGITS) throw tooManyDigits()
      const hasExponent = bytes[index + 1] === 0x65 || bytes[index + 1] === 0x45
      if (index - first >= SAFE_LENGTH || hasExponent) hasLongNumber = true
    }
  }
  return { keys, hasLongNumber }
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let count = 0
  if (Array.isArray(value)) for (const item of value) count += countKeys(item)
  else for (const key in value) count += 1 + countKeys((value as Record<string, unknown>)[key])
  return count
}

function repeatedKey(json: string): string {
  const objects: Set<string>[] = []
  let repeated = ''
  let afterLast = 0
  mapTokens(json, (token, at) => {
    if (token === '{') objects.push(new Set())
    else if (token === '}') objects.pop()
    else if (token === ':') {
      const key = JSON.stringify(JSON.parse(json.slice(afterLast, at)))
      if (objects.at(-1)?.has(key)) repeated ||= key
      objects.at(-1)?.add(key)
    }
    afterLast = at + 1
    return token
  })
  return repeated
}

function longDecimals(json: string): Map<number, string> | undefined {
  const decimals = new Map<number, string>()
  const others = new Set<number>()
  mapTokens(json, (token) => {
    if (!/\d/.test(token) || /^-?\d+$/.test(token)) return token
    const double = Number(token)
    if (Number.isFinite(double) && (String(double) === token || compareNumber(String(double), token) === 0)) {
      others.add(double)
    } else if (!Number.isFinite(double) || Number.isInteger(double)) {
      throw new DataError('API_DATA_WOULD_LOSE', `The number ${token} would become ${double}.`)
    } else if (compareNumber(decimals.get(double) ?? token, token) !== 0) others.add(double)
    else decimals.set(double, token)
    return token
  })
  for (const [double, token] of decimals) {
    if (!others.has(double)) continue
    throw new DataError('API_DATA_WOULD_LOSE', `The number ${token} and another one would both become ${double}.`)
  }
  return decimals.size > 0 ? decimals : undefined
}

/** Replaces the numbers and punctuation of valid JSON, outside its strings. */
function mapTokens(json: string, map: (token: string, at: number) => string): string {
  let inString = false
  return json.replace(TOKEN, (token, at: number) => {
    if (token === '"') inString = !inString
    return inString || token === '"' ? token : map(token, at)
  })
}
