import { branchesOf, conjuncts, typesOf, unionKeyword } from './inspect.js'
import {
  ANNOTATIONS,
  isRecord,
  type Lookup,
  mapValues,
  merged,
  notesOf,
  own,
  type Schema,
  sameJson,
  without,
} from './schema.js'
import { mapChildren } from './walk.js'

/** Marks the branch that `withNull` adds to a union. */
const ADDED = Symbol('added')
const NULL: Schema = { type: 'null', [ADDED]: true }
/** The lists that `withNull` made of one type. */
const widened = new WeakSet<object>()

/** Marks a node whose `nullable: true` allows a null that Ajv alone would refuse. */
export const LENIENT_NULL: unique symbol = Symbol('lenient null')

/** Whether a schema has a rule besides `type` that may refuse null. To Ajv, `nullable` only widens `type`. */
export function overridesRule(schema: Schema): boolean {
  return isWrapped(schema) || unionKeyword(schema) !== undefined || schema.enum?.includes(null) === false
}

/** `schema`, also accepting null. A list of types is preferred, as Ajv coerces null inside an `anyOf`. */
export function withNull(schema: Schema): Schema {
  const keyword = unionKeyword(schema)
  const branches = branchesOf(schema)
  if (isWrapped(schema) || (keyword && schema.type !== undefined)) {
    return { ...notesOf(schema), anyOf: [without(schema, ...ANNOTATIONS), NULL] }
  }
  if (keyword) {
    if (branches.some((branch) => branch.type === 'null')) return schema
    // A `oneOf` would refuse a null that fits a branch besides the added one.
    return { ...schema, [keyword]: [...(keyword === 'oneOf' ? branches.map(withoutNullType) : branches), NULL] }
  }
  const result = { ...schema }
  if (schema.type !== undefined) result.type = [...new Set([schema.type, 'null'].flat())]
  if (typeof schema.type === 'string' && schema.type !== 'null') widened.add(result.type as string[])
  if (schema.enum && !schema.enum.includes(null)) result.enum = [...schema.enum, null]
  return result
}

function withoutNullType(schema: Schema): Schema {
  const types = Array.isArray(schema.type) ? schema.type.filter((type) => type !== 'null') : []
  if (types.length === 0 || types.length === schema.type?.length) return schema
  const members = schema.enum && { enum: schema.enum.filter((member) => member !== null) }
  return { ...schema, type: types.length === 1 ? types[0] : types, ...members }
}

function isWrapped(schema: Schema): boolean {
  return schema.$ref !== undefined || schema.allOf !== undefined || 'const' in schema
}

/** The serializer coerces under `nullable`, and follows a cycle through it. With a list of types it does neither. */
function withKeyword(schema: Schema): Schema {
  const { type } = schema
  return Array.isArray(type) && widened.has(type) ? { ...schema, type: type[0], nullable: true } : schema
}

/** Whether null can join the schema's list of types. */
function isTyped(schema: Schema | undefined): schema is Schema {
  return schema?.type !== undefined && !isWrapped(schema) && !unionKeyword(schema)
}

/** The reference that a schema comes down to, if it adds nothing of its own. */
function loneReference(schema: Schema): string | undefined {
  const { $ref, allOf: [only, ...others] = [], type: _, ...rest } = schema
  if (others.length > 0 || Object.keys(rest).some((keyword) => !ANNOTATIONS.has(keyword))) return undefined
  return only && $ref === undefined ? loneReference(only) : only ? undefined : $ref
}

/**
 * Rewrites what `withNull` made in a self-contained schema, for Fastify's compilers. Inside a union, Ajv would
 * coerce null and refuse defaults, and the serializer would refuse a row that it takes anywhere else.
 */
export function withPlainNulls(root: Schema): Schema {
  const definitions = (root.definitions ?? {}) as Record<string, Schema>
  const nullable = new Set<string>()
  const rewrite = (schema: Schema): Schema => {
    const node = withKeyword(mapChildren(withoutRepeats(schema, definitions), rewrite))
    const keyword = unionKeyword(node)
    const others = branchesOf(node).filter((branch) => !(ADDED in branch))
    if (!keyword || node.if || others.length === branchesOf(node).length) return node
    const { discriminator } = node
    const rest = without(node, keyword, 'discriminator')
    const [value = {}] =
      others.length === 1 ? others : [{ [keyword]: others, ...(isRecord(discriminator) && { discriminator }) }]
    if (isTyped(value)) return merged(withKeyword(withNull(value)), rest)
    // The serializer never finishes a condition on a cycle, so a named schema gets a twin that takes null.
    const reference = loneReference(value)
    const name = reference?.split('/').at(-1) ?? ''
    if (isTyped(own(definitions, name))) {
      nullable.add(name)
      return { ...rest, $ref: `${reference}+null` }
    }
    // The serializer merges `then` with whatever extends this schema, so a `type` there could clash.
    // biome-ignore lint/suspicious/noThenProperty: it is the keyword of JSON Schema
    return { ...rest, if: { const: null }, then: { const: null }, else: value }
  }
  const [result, written] = [rewrite(root), mapValues(definitions, rewrite)]
  for (const name of nullable) written[`${name}+null`] = withKeyword(withNull(written[name] as Schema))
  return root.definitions ? { ...result, definitions: written } : result
}

/** An intersection that declares each field once, where it did so twice alike. The serializer cannot merge two conditions. */
function withoutRepeats(schema: Schema, definitions: Readonly<Record<string, Schema>>): Schema {
  if (!schema.allOf) return schema
  const lookup: Lookup = (reference) => own(definitions, reference.replace('#/definitions/', ''))
  const parts = [without(schema, 'allOf'), ...schema.allOf]
  const trimmed = (index: number, part: Schema): Schema => {
    // Of two parts that have it themselves, the first keeps it.
    const others = parts.flatMap((other, at) =>
      at === index ? [] : conjuncts(other, lookup).slice(at < index ? 0 : 1),
    )
    const repeats = Object.keys(part.properties ?? {}).filter((name) =>
      others.some((other) => sameJson(own(other.properties, name), part.properties?.[name])),
    )
    return repeats.length === 0 || 'additionalProperties' in part
      ? part
      : { ...part, properties: without(part.properties ?? {}, ...repeats) }
  }
  const [outer, ...allOf] = parts.map((part, index) => trimmed(index, part))
  return { ...outer, allOf }
}

/** `schema`, no longer accepting null. */
export function withoutNull(schema: Schema): Schema {
  const result = { ...schema }
  if (Array.isArray(schema.type)) {
    const types = schema.type.filter((type) => type !== 'null')
    result.type = types.length === 1 ? types[0] : types
  }
  if (schema.enum) result.enum = schema.enum.filter((member) => member !== null)
  if (schema.allOf) result.allOf = schema.allOf.map(withoutNull)
  const keyword = unionKeyword(schema)
  if (!keyword) return result
  const branches = branchesOf(schema)
    .filter((branch) => typesOf(branch, () => undefined).join() !== 'null')
    .map(withoutNull)
  return { ...result, [keyword]: branches }
}
