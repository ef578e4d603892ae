import { isRecord } from '../schema/schema.js'
import { asArray, asObject, type JsonObject } from './json.js'
import { isKeyword, readKeywords, USE_KEYWORDS } from './keywords.js'

/**
 * What one schema allows, whichever way it was spelled: `nullable`, a `null` type and a `null` branch read alike, as do
 * `enum`, `const` and a union of literals. Inner schemas stay unread, so a shape is finite even on a cycle.
 */
export interface Shape {
  raw: unknown
  /** Set when this is only a use of a named schema. `nullable` and `keywords` are then those of the use. */
  target?: string
  nullable: boolean
  /** Sorted and without `null`. Unset allows any type, and empty allows none. */
  types?: string[]
  members?: unknown[]
  keywords: ReadonlyMap<string, unknown>
  fields: ReadonlyMap<string, unknown>
  required: ReadonlySet<string>
  /** Other inner schemas, by keyword: `items`, `prefixItems/0`, `patternProperties/^x-`. */
  children: ReadonlyMap<string, unknown>
  branches?: unknown[]
  exclusive?: boolean
  /** Named schemas whose fields an `allOf` brought in. */
  bases: readonly string[]
}

export const CHILD_KEYWORDS = [
  'items',
  'additionalItems',
  'unevaluatedItems',
  'contains',
  'additionalProperties',
  'unevaluatedProperties',
  'propertyNames',
  'not',
  'if',
  'then',
  'else',
]
export const EXTRA_FIELDS = new Set(['additionalProperties', 'unevaluatedProperties'])
export const CHILD_MAP_KEYWORDS = ['patternProperties', 'dependentSchemas']
const HOLDS_CHILDREN = new Set([...CHILD_KEYWORDS, ...CHILD_MAP_KEYWORDS, 'prefixItems'])

// A large document has a hundred thousand shapes, and most of their collections are empty.
const NO_ENTRIES: ReadonlyMap<string, unknown> = new Map()
const NO_NAMES: ReadonlySet<string> = new Set()

export function emptyShape(raw: unknown): Shape {
  return {
    raw,
    nullable: false,
    keywords: NO_ENTRIES,
    fields: NO_ENTRIES,
    required: NO_NAMES,
    children: NO_ENTRIES,
    bases: [],
  }
}

/** Reads everything but `$ref`, `allOf`, `anyOf` and `oneOf`. */
export function ownShape(schema: JsonObject): Shape {
  const shape = emptyShape(schema)
  const keys = Object.keys(schema)
  if (keys.some(isKeyword)) shape.keywords = readKeywords(schema)
  const { type } = schema
  const declared = Array.isArray(type) ? type.map(String) : type === undefined ? undefined : [String(type)]
  const listed = schema.const !== undefined ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined
  shape.members = listed?.filter((member) => member !== null)
  shape.types = (declared ?? (listed && [...new Set(listed.map(typeOf))]))?.filter((name) => name !== 'null').sort()
  if (shape.types?.includes('number')) shape.types = shape.types.filter((name) => name !== 'integer')
  shape.nullable = schema.nullable === true || (declared?.includes('null') ?? listed?.includes(null) ?? false)
  if (isRecord(schema.properties)) shape.fields = new Map(Object.entries(schema.properties))
  if (Array.isArray(schema.required)) shape.required = new Set(schema.required.map(String))
  if (keys.some((key) => HOLDS_CHILDREN.has(key))) shape.children = readChildren(schema)
  return shape
}

function readChildren(schema: JsonObject): Map<string, unknown> {
  const children = new Map<string, unknown>()
  for (const keyword of CHILD_KEYWORDS) {
    if (isRecord(schema[keyword]) || typeof schema[keyword] === 'boolean') children.set(keyword, schema[keyword])
  }
  for (const keyword of CHILD_MAP_KEYWORDS) {
    if (schema[keyword] === undefined) continue
    for (const [key, child] of Object.entries(asObject(schema[keyword]))) children.set(`${keyword}/${key}`, child)
  }
  for (const [index, child] of asArray(schema.prefixItems ?? schema.items).entries()) {
    children.set(`prefixItems/${index}`, child)
  }
  // Before draft 2020-12, what follows a tuple was called additionalItems.
  if (Array.isArray(schema.items) && children.has('additionalItems')) children.set('items', schema.additionalItems)
  children.delete('additionalItems')
  return children
}

function typeOf(value: unknown): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) ? 'integer' : typeof value
}

/** Whether a shape says anything about its values, beyond how it is used. */
export function constrains(shape: Shape): boolean {
  return shape.target !== undefined || shape.branches !== undefined || shape.types !== undefined || hasDetail(shape)
}

/** Whether a shape says more than a type or a list of branches. */
export function hasDetail(shape: Shape): boolean {
  if (shape.members || shape.fields.size + shape.required.size + shape.children.size > 0) return true
  return [...shape.keywords.keys()].some((name) => !USE_KEYWORDS.has(name))
}

export function coversType(types: string[] | undefined, type: string): boolean {
  return types === undefined || types.includes(type) || (type === 'integer' && types.includes('number'))
}

export function commonTypes(first: string[] | undefined, second: string[] | undefined): string[] | undefined {
  if (!first || !second) return first ?? second
  return [...new Set([...first, ...second])]
    .filter((type) => coversType(first, type) && coversType(second, type))
    .sort()
}

/** A few words for a shape, as messages show it. */
export function describe(shape: Shape): string {
  if (shape.target !== undefined) return shape.target
  if (shape.types === undefined) return shape.branches ? 'a union' : 'any value'
  return shape.types.join(' or ') || (shape.nullable ? 'null' : 'no value')
}
