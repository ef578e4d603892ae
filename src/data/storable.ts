import { types } from 'node:util'
import { isDate } from '../realm.js'
import { mapValues } from '../schema/schema.js'
import { jsonValue } from '../schema/values/json.js'
import { describePath } from './describe.js'
import { DataError } from './errors.js'
import { tooDeep } from './limits.js'

const LONE_SURROGATE = /\p{Surrogate}/u

/** Whether a value is already what `JSON.parse` could give, or a BigInt. It is much quicker than `toStorable`. */
export function isPlainJson(value: unknown, maxDepth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value)
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || typeof value === 'bigint'
  if (value === null) return true
  if (maxDepth === 0) return false
  if (Array.isArray(value)) {
    for (const item of value) if (!isPlainJson(item, maxDepth - 1)) return false
    return true
  }
  for (const key in value) if (!isPlainJson((value as Record<string, unknown>)[key], maxDepth - 1)) return false
  return Object.getPrototypeOf(value) === Object.prototype
}

/**
 * A copy of `value` as plain data, with `toJSON` applied. Encoders quietly write `null`, `{}` or U+FFFD for what
 * their format cannot hold, so that is refused here. With no format, only what neither can hold is.
 */
export function toStorable(value: unknown, format: 'JSON' | 'CBOR' | undefined, maxDepth: number): unknown {
  const path: (string | number)[] = []
  const refuse = (what: string): never => {
    throw new DataError(
      'API_DATA_WOULD_LOSE',
      `Cannot store ${describePath(path)}${format ? ` as ${format}` : ''}: it is ${what}.`,
    )
  }
  const checkText = (text: string): void => {
    if (format === 'CBOR' && LONE_SURROGATE.test(text)) refuse('text with half a surrogate pair')
  }
  const visitAt = (inner: unknown, step: string | number): unknown => {
    if (path.push(step) > maxDepth) throw tooDeep(maxDepth)
    if (typeof step === 'string') checkText(step)
    const stored = visit(inner)
    path.pop()
    return stored
  }
  const visit = (input: unknown): unknown => {
    if (isDate(input) && Number.isNaN(input.getTime())) refuse('an invalid Date')
    const plain = jsonValue(input)
    if (typeof plain === 'string') checkText(plain)
    if (typeof plain === 'number' && !Number.isFinite(plain) && format === 'JSON') refuse(String(plain))
    if (typeof plain === 'function' || typeof plain === 'symbol') return undefined
    if (typeof plain !== 'object' || plain === null) return plain
    if (types.isUint8Array(plain)) return format === 'JSON' ? refuse('a string of bytes') : plain
    if (Array.isArray(plain)) return Array.from(plain, (item, index) => visitAt(item, index) ?? null)
    const kind = Object.prototype.toString.call(plain).slice('[object '.length, -1)
    return kind === 'Object' ? mapValues(plain as Record<string, unknown>, visitAt) : refuse(`a ${kind}`)
  }
  return visit(value) ?? null
}
