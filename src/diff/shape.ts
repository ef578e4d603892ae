import { isRecord } from '../schema/schema.js'
import { asArray, asObject, type JsonObject } from './json.js'
import { readKeywords, USE_KEYWORDS } from './keywords.js'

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
  keywords: Map<string, unknown>
  fields: Map<string, unknown>
  required: Set<string>
  /** Other inner schemas, by keyword: `items`, `prefixItems/0`, `patternProperties/^x-`. */
  children: Map<string, unknown>
  branches?: unknown[]
  exclusive?: boolean
  /** Named schemas whose fields an `allOf` brought in. */
  bases: string[]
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

export function emptyShape(raw: unknown): Shape {
  return {
    raw,
    nullable: false,
    keywords: new Map(),
    fields: new Map(),
    required: new Set(),
    children: new Map(),
    bases: [],
  }
}

/** Reads everything but `$ref`, `allOf`, `anyOf` and `oneOf`. */
export function ownShape(schema: JsonObject): Shape {
  const shape = emptyShape(schema)
  shape.keywords = readKeywords(schema)
  const declared = schema.type === undefined ? undefined : [schema.type].flat().map(String)
  const listed = schema.const !== undefined ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined
  shape.members = listed?.filter((member) => member !== null)
  shape.types = (declared ?? (listed && [...new Set(listed.map(typeOf))]))?.filter((type) => type !== 'null').sort()
  if (shape.types?.includes('number')) shape.types = shape.types.filter((type) => type !== 'integer')
  shape.nullable = schema.nullable === true || (declared?.includes('null') ?? listed?.includes(null) ?? false)
  if (isRecord(schema.properties)) shape.fields = new Map(Object.entries(schema.properties))
  if (Array.isArray(schema.required)) shape.required = new Set(schema.required.map(String))
  readChildren(schema, shape.children)
  return shape
}

function readChildren(schema: JsonObject, children: Map<string, unknown>): void {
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
