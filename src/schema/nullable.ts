import { branchesOf, unionKeyword } from './inspect.js'
import { ANNOTATIONS, isRecord, mapValues, merged, notesOf, type Schema, without } from './schema.js'
import { mapChildren } from './walk.js'

/** Marks the branch that `withNull` adds to a union. */
const ADDED = Symbol('added')
const NULL: Schema = { type: 'null', [ADDED]: true }

/** `schema`, also accepting null. A list of types is preferred, as Ajv coerces null inside an `anyOf`. */
export function withNull(schema: Schema): Schema {
  const keyword = unionKeyword(schema)
  const branches = branchesOf(schema)
  if (isWrapped(schema) || (keyword && schema.type !== undefined)) {
    return { ...notesOf(schema), anyOf: [without(schema, ...ANNOTATIONS), NULL] }
  }
  if (keyword) {
    return branches.some((branch) => branch.type === 'null') ? schema : { ...schema, [keyword]: [...branches, NULL] }
  }
  const result = { ...schema }
  if (schema.type !== undefined) result.type = [...new Set([schema.type, 'null'].flat())]
  if (schema.enum && !schema.enum.includes(null)) result.enum = [...schema.enum, null]
  return result
}

function isWrapped(schema: Schema): boolean {
  return schema.$ref !== undefined || schema.allOf !== undefined || 'const' in schema
}

/**
 * Rewrites the unions that `withNull` made, for Fastify's compilers. Inside one, Ajv would coerce null and refuse
 * defaults, and the serializer would refuse a row that it takes anywhere else.
 */
export function withNullFirst(schema: Schema, serializes: boolean): Schema {
  const inner = (child: unknown): Schema => withNullFirst(child as Schema, serializes)
  const node = mapChildren(schema, inner)
  if (isRecord(node.definitions)) node.definitions = mapValues(node.definitions, inner)
  const keyword = unionKeyword(node)
  const others = branchesOf(node).filter((branch) => !(ADDED in branch))
  if (!keyword || node.if || others.length === branchesOf(node).length) return node
  const rest = without(node, keyword, 'discriminator')
  const { discriminator } = node
  const value =
    others.length === 1
      ? (others[0] as Schema)
      : { [keyword]: others, ...(isRecord(discriminator) && { discriminator }) }
  if (value.type !== undefined && !isWrapped(value) && !unionKeyword(value)) return merged(withNull(value), rest)
  if (serializes) return unionKeyword(value) ? node : { ...merged(value, rest), nullable: true }
  // biome-ignore lint/suspicious/noThenProperty: it is the keyword of JSON Schema
  return { ...rest, if: { const: null }, then: { type: 'null' }, else: value }
}

/** `schema`, no longer accepting null. */
export function withoutNull(schema: Schema): Schema {
  const result = { ...schema }
  if (Array.isArray(schema.type)) {
    const types = schema.type.filter((type) => type !== 'null')
    result.type = types.length === 1 ? types[0] : types
  }
  if (schema.enum) result.enum = schema.enum.filter((member) => member !== null)
  const keyword = unionKeyword(schema)
  if (!keyword) return result
  const branches = branchesOf(schema)
    .filter((branch) => branch.type !== 'null' && branch.const !== null)
    .map(withoutNull)
  return { ...result, [keyword]: branches }
}
