import { fullFormats } from 'ajv-formats/dist/formats.js'
import { isRegExp } from '../../realm.js'
import { matches } from '../inspect.js'
import { isRecord, type Schema, sameJson } from '../schema.js'
import { readField } from './json.js'

/** Whether a value breaks one of a node's rules that need no other schema. */
export function breaksRule(node: Schema, value: unknown): boolean {
  if ('const' in node && !isPointer(node.const) && !sameJson(node.const, value)) return true
  if (Array.isArray(node.enum) && !node.enum.some((member) => sameJson(member, value))) return true
  if (isRecord(value)) return breaksObjectRule(node, value)
  if (typeof value === 'string') {
    const { pattern, format, minLength, maxLength } = node
    if (typeof pattern === 'string' && !matches(pattern, value)) return true
    return (
      outside(minLength === undefined && maxLength === undefined ? 0 : [...value].length, minLength, maxLength) ||
      (typeof format === 'string' && breaksFormat(format, value))
    )
  }
  if (typeof value === 'number') {
    if ([node.type].flat().includes('integer') && !Number.isInteger(value)) return true
    const times = typeof node.multipleOf === 'number' ? value / node.multipleOf : 0
    if (Math.abs(times - Math.round(times)) > 1e-9) return true
    const { exclusiveMinimum: above, exclusiveMaximum: below } = node
    return outside(value, node.minimum, node.maximum) || value <= (above as number) || value >= (below as number)
  }
  if (!Array.isArray(value)) return false
  const scalars = node.uniqueItems === true ? value.filter((item) => typeof item !== 'object') : []
  return new Set(scalars).size < scalars.length || outside(value.length, node.minItems, node.maxItems)
}

function breaksObjectRule(node: Schema, value: Record<string, unknown>): boolean {
  const { minProperties, maxProperties, dependencies, dependentRequired } = node
  if (
    (minProperties ?? maxProperties) !== undefined &&
    outside(Object.keys(value).length, minProperties, maxProperties)
  )
    return true
  if (!dependencies && !dependentRequired) return false
  const has = (name: string): boolean => readField(value, name) !== undefined
  return Object.entries({ ...(dependencies as object), ...(dependentRequired as object) }).some(
    ([name, others]) => Array.isArray(others) && has(name) && !others.every(has),
  )
}

function isPointer(value: unknown): boolean {
  return isRecord(value) && '$data' in value
}

function outside(size: number, minimum: unknown, maximum: unknown): boolean {
  return size < (minimum as number) || size > (maximum as number)
}

function breaksFormat(name: string, text: string): boolean {
  const format: unknown = Object.hasOwn(fullFormats, name) ? fullFormats[name as keyof typeof fullFormats] : undefined
  const { validate = format, type = 'string' } = (format ?? {}) as { validate?: unknown; type?: string }
  if (isRegExp(validate)) return !validate.test(text)
  return typeof validate === 'function' && type === 'string' && !validate(text)
}
