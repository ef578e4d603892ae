import { isDate } from '../realm.js'

/**
 * A JSON Schema as the library holds it: named schemas are replaced by `{ $ref: id }`, `nullable` is folded into
 * the type, and subschemas are objects. Nodes are never modified, so versions share whatever did not change.
 */
export interface Schema {
  $ref?: string
  type?: string | string[]
  properties?: Record<string, Schema>
  patternProperties?: Record<string, Schema>
  additionalProperties?: Schema | boolean
  required?: string[]
  items?: Schema | Schema[]
  prefixItems?: Schema[]
  additionalItems?: Schema | boolean
  allOf?: Schema[]
  anyOf?: Schema[]
  oneOf?: Schema[]
  enum?: unknown[]
  [keyword: string | symbol]: unknown
}

/** A number given to each node as it is read. Edited copies keep it, which ties one place together across versions. */
export const IDENTITY: unique symbol = Symbol('identity')

/** Marks a reference that stands where the user wrote the named schema itself. */
export const IN_PLACE: unique symbol = Symbol('in place')

/** Plain JSON Schema, as the library hands it out. */
export type JsonSchema = Record<string, unknown>

/** Finds a named schema by its `$id`. */
export type Lookup = (id: string) => Schema | undefined

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Whether a value is a list or an object as a parser makes them, and no stream, buffer or instance of a class. */
export function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value) as object | null
  // The router's objects have an empty prototype of their own.
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Reads an own entry, so that a field named `constructor` or `__proto__` is a field like any other. */
export function own<Value>(record: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined {
  return record !== undefined && Object.hasOwn(record, key) ? record[key] : undefined
}

/** Writes an own entry, whatever its name. */
export function put(record: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') record[key] = value
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true })
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  map: (value: From, key: string) => To,
): Record<string, To> {
  const mapped: Record<string, To> = {}
  for (const key of Object.keys(record)) put(mapped, key, map(record[key] as From, key))
  return mapped
}

/** A copy of what a parser made. Streams and the like are shared, and so is what the parts of a form refer back to. */
export function copyPart(value: unknown, above: Set<unknown> = new Set()): unknown {
  if (!isPlain(value) || above.has(value)) return value
  above.add(value)
  const copy = (inner: unknown): unknown => copyPart(inner, above)
  const result = Array.isArray(value) ? value.map(copy) : mapValues(value, copy)
  above.delete(value)
  return result
}

/** A copy without some keys. Symbols stay, since TypeBox's compiler reads them. */
export function without<Value extends object>(record: Value, ...keys: readonly (string | symbol)[]): Value {
  const copy = { ...record }
  for (const key of keys) Reflect.deleteProperty(copy, key)
  return copy
}

/** Keywords that describe a value without constraining it. */
export const ANNOTATIONS: ReadonlySet<string> = new Set([
  'title',
  'description',
  '$comment',
  'default',
  'example',
  'examples',
  'deprecated',
  'readOnly',
  'writeOnly',
])

export function notesOf(schema: Schema): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => ANNOTATIONS.has(keyword)))
}

/** One node for a schema and the keywords written beside a reference to it. Both apply, and the latter's notes win. */
export function merged(target: Schema, beside: Schema): Schema {
  const rules = Object.keys(beside).filter((keyword) => !ANNOTATIONS.has(keyword))
  const apart = rules.some((keyword) => keyword in target && !sameJson(target[keyword], beside[keyword]))
  // These two count the fields of their own node alone.
  const mixesFields =
    rules.some((keyword) => FIELD_RULES.includes(keyword)) && FIELD_RULES.some((each) => each in target)
  if (!apart && !mixesFields) return { ...target, ...beside }
  return { ...notesOf(target), ...beside, allOf: [target, ...(beside.allOf ?? [])] }
}

/** A reference, with `target` written in its place. */
export function withReferenceReplaced(reference: Schema, target: Schema): Schema {
  return merged(target, without(reference, '$ref'))
}

const FIELD_RULES: readonly string[] = ['properties', 'additionalProperties']

/** Compares as JSON: key order, symbols and `undefined` entries do not count. */
export function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => sameJson(item, b[i]))
  if (!isRecord(a) || !isRecord(b)) return false
  if (isDate(a) || isDate(b)) return JSON.stringify(a) === JSON.stringify(b)
  return (
    Object.keys(a).every((key) => sameJson(a[key], own(b, key))) &&
    Object.keys(b).every((key) => b[key] === undefined || Object.hasOwn(a, key))
  )
}
