import { cached } from '../../cached.js'
import { branchesOf, jsonTypeOf } from '../../schema/inspect.js'
import { isRecord, type Lookup, own, put, type Schema, sameJson, without } from '../../schema/schema.js'

/** A schema of one type, or one list of members, with no reference, intersection, union or condition of its own. */
export type Alternative = Schema & {
  type?: string
  /** A branch of a `oneOf`, whose values must not fit another branch too. */
  exclusive?: boolean
}

/** Intersected unions multiply. */
const MAX_ALTERNATIVES = 512
const ANY_TYPE = ['string', 'number', 'boolean', 'null', 'object', 'array']
const COMPOSITION = ['$ref', 'allOf', 'anyOf', 'oneOf', 'if', 'then', 'else']

/**
 * Splits schemas into the kinds of value that they allow. An alternative may allow more than its schema does (`not`
 * and the exclusiveness of `oneOf` are left out), so whatever is built from one still has to be validated.
 */
export function alternativesReader(lookup: Lookup): (schema: Schema) => Alternative[] {
  const known = new WeakMap<Schema, Alternative[]>()
  const expand = (schema: Schema, trail: readonly Schema[]): Schema[] => {
    if (trail.includes(schema)) return []
    const target = schema.$ref === undefined ? [] : [lookup(schema.$ref) ?? {}]
    const outcomes = isRecord(schema.if) ? [{ allOf: [schema.if, schema.then ?? {}] }, schema.else ?? {}] : []
    const choices = [...[...target, ...(schema.allOf ?? [])].map((part) => [part]), branchesOf(schema), outcomes]
    return (choices as Schema[][])
      .filter((choice) => choice.length > 0)
      .map((choice) => choice.flatMap((each) => expand(each, [...trail, schema])))
      .reduce(
        (merged, choice) => merged.flatMap((a) => choice.map((b) => intersect(a, b))).slice(0, MAX_ALTERNATIVES),
        [withMembers({ ...without(schema, ...COMPOSITION), ...(schema.oneOf && { exclusive: true }) })],
      )
  }
  return (schema) => cached(known, schema, () => expand(schema, []).flatMap(byType))
}

function withMembers(schema: Schema): Schema {
  if ('const' in schema) return { ...without(schema, 'const'), enum: [schema.const] }
  return schema.type === undefined ? schema : { ...schema, type: [schema.type].flat() }
}

function byType(schema: Schema): Alternative[] {
  if (sameJson(schema.not, {})) return []
  const types = schema.type === undefined ? impliedTypes(schema) : [schema.type].flat()
  if (schema.enum === undefined) return types.map((type) => ({ ...schema, type }))
  const fits = (member: unknown): boolean =>
    schema.type === undefined || commonTypes(types, [jsonTypeOf(member)]).length > 0
  const members = schema.enum.filter(fits)
  return members.length === 0 ? [] : [{ ...schema, type: undefined, enum: members }]
}

function impliedTypes(schema: Schema): string[] {
  if (schema.properties || schema.patternProperties || schema.required) return ['object']
  return schema.items || schema.prefixItems ? ['array'] : ANY_TYPE
}

function commonTypes(a: string[], b: string[]): string[] {
  const numeric = (types: string[]): boolean => types.includes('number') || types.includes('integer')
  const shared = a.filter((type) => b.includes(type))
  return numeric(a) && numeric(b) && !shared.includes('number') ? [...new Set([...shared, 'integer'])] : shared
}

function intersect(a: Schema, b: Schema): Schema {
  const merged: Schema = { ...b, ...a }
  for (const [keyword, second] of Object.entries(b)) {
    const first = own(a, keyword)
    if (first === undefined) continue
    if (/^(min|exclusiveMin)/.test(keyword)) merged[keyword] = Math.max(Number(first), Number(second))
    if (/^(max|exclusiveMax)/.test(keyword)) merged[keyword] = Math.min(Number(first), Number(second))
  }
  if (a.type && b.type) merged.type = commonTypes([a.type].flat(), [b.type].flat())
  if (a.enum && b.enum) merged.enum = a.enum.filter((member) => b.enum?.some((other) => sameJson(member, other)))
  if (a.required && b.required) merged.required = [...new Set([...a.required, ...b.required])]
  if (isRecord(a.items) && isRecord(b.items)) merged.items = { allOf: [a.items, b.items] as Schema[] }
  if (a.properties && b.properties) {
    merged.properties = { ...a.properties }
    for (const [name, field] of Object.entries(b.properties)) {
      const first = own(a.properties, name)
      put(merged.properties, name, first ? { allOf: [first, field] } : field)
    }
  }
  return merged
}
