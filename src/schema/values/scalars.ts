import { isDate, isLiteral, isRegExp } from '../../realm.js'
import { intersectionOf, typesOf } from '../inspect.js'
import type { Lookup, Schema } from '../schema.js'

/*
 * Fastify's serializer writes a value in the type that its schema names. These do the same where nothing is lost by it.
 * Where the serializer would make something up, as `0` of a null, they leave the value for validation to refuse.
 */

const DECIMAL = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i

/** The types besides null that some schemas give a value. None if it may be an object or a list. */
export function writtenTypes(schemas: readonly Schema[], lookup: Lookup): string[] {
  const types = typesOf(intersectionOf(...schemas), lookup).filter((type) => type !== 'null')
  return types.includes('object') || types.includes('array') ? [] : types
}

/** A value as a response has it, in one of `types`. A BigInt stays one where a number is wanted. */
export function asWritten(value: unknown, types: readonly string[], format?: unknown): unknown {
  const type = typeof value === 'bigint' ? 'number' : typeof value
  if (value === null || value === undefined || types.includes(type)) return value
  if (isDate(value))
    return types.includes('string') ? dateText(value, format) : types.includes('number') ? value.getTime() : value
  const hasText = type !== 'object' || (!Array.isArray(value) && hasOwnText(value))
  const text = isRegExp(value) ? value.source : hasText && type !== 'function' ? String(value) : undefined
  if (text === undefined) return value
  if (types.includes('string')) return text
  if (types.includes('number') && (type === 'boolean' || DECIMAL.test(text))) return Number(value)
  return types.includes('boolean') && type === 'number' && (text === '0' || text === '1') ? text === '1' : value
}

function hasOwnText(value: object): boolean {
  return (
    typeof value.toString === 'function' &&
    (isLiteral(value) ? Object.hasOwn(value, 'toString') : value.toString !== Object.prototype.toString)
  )
}

/** A day or a time of day is local, as the serializer has it. */
function dateText(date: Date, format: unknown): string | null {
  if (Number.isNaN(date.getTime())) return null
  if (format !== 'date' && format !== 'time') return date.toISOString()
  const local = new Date(0)
  local.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate())
  local.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds())
  return format === 'date' ? local.toISOString().slice(0, 10) : local.toISOString().slice(11, 19)
}
