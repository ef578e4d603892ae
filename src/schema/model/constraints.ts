import { foldExclusiveBounds } from '../dialects/exclusive-bounds.js'
import { isRecord, own, put } from '../schema.js'
import { canonical } from './canonical.js'

/*
 * The keywords that are structure and hold no schema. Descriptions, examples and extensions are left out.
 */

/** Keywords about the place where a schema is used, which hold for a reference or a union as a whole. */
export const USE_KEYWORDS: ReadonlySet<string> = new Set(['default', 'deprecated', 'readOnly', 'writeOnly'])

const NUMERIC = ['minimum', 'exclusiveMinimum', 'maximum', 'exclusiveMaximum', 'multipleOf', 'format']
const BY_TYPE: Readonly<Record<string, readonly string[]>> = {
  number: NUMERIC,
  integer: NUMERIC,
  string: ['minLength', 'maxLength', 'pattern', 'format', 'contentEncoding', 'contentMediaType'],
  array: ['minItems', 'maxItems', 'minContains', 'maxContains', 'uniqueItems'],
  object: ['minProperties', 'maxProperties', 'dependentRequired'],
}
const CONSTRAINTS: ReadonlySet<string> = new Set(Object.values(BY_TYPE).flat())

/** Values that say no more than leaving the keyword out. */
const NEUTRAL = new Map<string, unknown>([
  ...['minLength', 'minItems', 'minProperties'].map((name) => [name, 0] as const),
  ...['uniqueItems', 'deprecated', 'readOnly', 'writeOnly'].map((name) => [name, false] as const),
])

const WIDER_FORMAT = new Map<unknown, string>([
  ['int32', 'int64'],
  ['float', 'double'],
  ['uri', 'uri-reference'],
])

export function isKeyword(name: string): boolean {
  return CONSTRAINTS.has(name) || USE_KEYWORDS.has(name)
}

/** The keywords that hold schemas for the insides of one type. */
const INSIDES = new Map([
  ...['items', 'prefixItems', 'unevaluatedItems', 'contains'].map((name) => [name, 'array'] as const),
  ...['additionalProperties', 'unevaluatedProperties', 'patternProperties', 'propertyNames', 'dependentSchemas'].map(
    (name) => [name, 'object'] as const,
  ),
])

export function isType(name: unknown): boolean {
  return name === 'boolean' || name === 'null' || (typeof name === 'string' && Object.hasOwn(BY_TYPE, name))
}

/** Whether a keyword has a say about values of a type. */
export function appliesTo(type: string, name: string): boolean {
  if (INSIDES.has(name)) return INSIDES.get(name) === type
  return !CONSTRAINTS.has(name) || (own(BY_TYPE, type)?.includes(name) ?? false)
}

export function readKeywords(written: Record<string, unknown>): Map<string, unknown> {
  const schema = foldExclusiveBounds(written)
  const keywords = new Map<string, unknown>()
  for (const name of Object.keys(schema)) {
    const value = schema[name]
    if (isKeyword(name) && value !== NEUTRAL.get(name) && value !== undefined) keywords.set(name, value)
  }
  keywords.delete('dependentRequired')
  const dependents = joinDependents(schema.dependencies, schema.dependentRequired)
  return dependents ? keywords.set('dependentRequired', dependents) : keywords
}

/** The fields that each field requires, in order. Before draft 2019-09, `dependencies` held these among schemas. */
function joinDependents(first: unknown, second: unknown): Record<string, string[]> | undefined {
  let joined: Record<string, string[]> | undefined
  for (const [name, needed] of [first, second].filter(isRecord).flatMap(Object.entries)) {
    if (!Array.isArray(needed) || needed.length === 0) continue
    joined ??= {}
    put(joined, name, [...new Set([...(own(joined, name) ?? []), ...needed])].sort())
  }
  return joined
}

/** Whether one value of a constraint allows nothing that another refuses. `undefined` is unset. */
export function implies(name: string, narrow: unknown, wide: unknown): boolean {
  if (wide === undefined || narrow === undefined) return wide === undefined
  if (/^(min|exclusiveMin)/.test(name)) return Number(narrow) >= Number(wide)
  if (/^(max|exclusiveMax)/.test(name)) return Number(narrow) <= Number(wide)
  if (name === 'multipleOf' && typeof narrow === 'number' && typeof wide === 'number')
    return Number.isInteger(narrow / wide)
  return (name === 'format' && WIDER_FORMAT.get(narrow) === wide) || canonical(narrow) === canonical(wide)
}

/** The value in force when two parts of an intersection set one keyword. Two patterns, say, make a list. */
export function intersectKeyword(name: string, first: unknown, second: unknown): unknown {
  if (first === undefined) return second
  if (USE_KEYWORDS.has(name) || implies(name, first, second)) return first
  if (implies(name, second, first)) return second
  return name === 'dependentRequired' ? joinDependents(first, second) : [...new Set([first, second].flat())].sort()
}
