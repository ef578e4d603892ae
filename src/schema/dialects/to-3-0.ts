import { isRecord, type Schema, sameJson, without } from '../schema.js'
import { mapChildren } from '../walk.js'

const KEYWORDS: ReadonlySet<string> = new Set(
  `$ref title description type format nullable enum default example deprecated readOnly writeOnly externalDocs xml
  multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern
  items minItems maxItems uniqueItems properties additionalProperties required minProperties maxProperties
  allOf anyOf oneOf not discriminator`.split(/\s+/),
)

/** `nullable` counts only beside a `type`, so this is the one way to accept null and nothing else. */
const ONLY_NULL: Schema = { type: 'object', nullable: true, enum: [null] }

const STEPS: readonly ((node: Schema) => Schema)[] = [
  singleValues,
  boundsAsFlags,
  typesAsNullable,
  tupleAsItems,
  patternsAsAdditionalProperties,
  knownKeywords,
  referenceAlone,
]

/** A schema of OpenAPI 3.1 in 3.0. What 3.0 cannot say is left out, so it may accept more, and never less. */
export function toSchema30(schema: Schema): Schema {
  // Accepting more inside these would accept less outside: two branches could match, or the negation could.
  if (schema.not !== undefined && isRecord(schema.not) && losesConstraints(schema.not)) {
    return toSchema30(without(schema, 'not'))
  }
  if (schema.oneOf?.some(losesConstraints)) {
    return toSchema30(alsoRequire(without(schema, 'oneOf'), { anyOf: schema.oneOf }))
  }
  const closed = (schema.items as unknown) === false && { maxItems: schema.prefixItems?.length ?? 0, items: undefined }
  return STEPS.reduce((node, step) => step(node), mapChildren({ ...schema, ...closed }, toSchema30))
}

const INEXPRESSIBLE: readonly string[] = [
  ...['prefixItems', 'contains', 'unevaluatedItems', 'if', 'dependentRequired', 'dependentSchemas'],
  ...['patternProperties', 'propertyNames', 'unevaluatedProperties'],
]

function losesConstraints(schema: Schema): boolean {
  let loses = INEXPRESSIBLE.some((keyword) => keyword in schema)
  mapChildren(schema, (child) => {
    loses ||= losesConstraints(child)
    return child
  })
  return loses
}

/** Adds a union without replacing one that is there. */
function alsoRequire(node: Schema, union: Schema): Schema {
  return node.anyOf ? { ...node, allOf: [...(node.allOf ?? []), union] } : { ...node, ...union }
}

function singleValues(node: Schema): Schema {
  const result = { ...node }
  if ('const' in node) result.enum = [node.const]
  if (Array.isArray(node.examples) && node.examples.length > 0) result.example ??= node.examples[0]
  if (node.contentEncoding === 'base64') result.format ??= 'byte'
  else if (node.contentEncoding === 'binary') result.format ??= 'binary'
  return result
}

function boundsAsFlags(node: Schema): Schema {
  const result = { ...node }
  for (const [exclusive, inclusive, sign] of [
    ['exclusiveMinimum', 'minimum', 1],
    ['exclusiveMaximum', 'maximum', -1],
  ] as const) {
    const [open, closed] = [node[exclusive], node[inclusive]]
    if (typeof open !== 'number') continue
    if (typeof closed === 'number' && sign * closed > sign * open) result[exclusive] = undefined
    else Object.assign(result, { [inclusive]: open, [exclusive]: true })
  }
  return result
}

function typesAsNullable(node: Schema): Schema {
  if (node.type === undefined) return nullBranchAsNullable(node)
  const all = [node.type].flat()
  const types = all.filter((type) => type !== 'null')
  const nullable = types.length < all.length && { nullable: true }
  if (types.length === 0) return { ...node, ...ONLY_NULL }
  if (types.length === 1) return { ...node, type: types[0], ...nullable }
  const anyOf = types.map((type) => ({ type, ...nullable, ...(type === 'array' && { items: {} }) }))
  return alsoRequire(without(node, 'type'), { anyOf })
}

/** `X or null` reads better as a nullable X, where X is plain enough for the flag alone to let null in. */
function nullBranchAsNullable(node: Schema): Schema {
  const { anyOf = [], ...rest } = node
  const [only, ...more] = anyOf.filter((branch) => !sameJson(branch, ONLY_NULL))
  if (anyOf.length !== 2 || only?.type === undefined || more.length > 0) return node
  if (only.allOf || only.anyOf || only.oneOf || only.not || Object.keys(only).some((key) => key in rest)) return node
  return { ...only, ...rest, nullable: true, ...(only.enum && { enum: [...new Set([...only.enum, null])] }) }
}

function tupleAsItems(node: Schema): Schema {
  const { prefixItems, items, maxItems } = node
  if (!prefixItems) return node.type === 'array' ? { ...node, items: items ?? {} } : node
  const ends = typeof maxItems === 'number' && maxItems <= prefixItems.length
  return { ...node, items: unionOf(ends ? prefixItems : [...prefixItems, (items as Schema | undefined) ?? {}]) }
}

function patternsAsAdditionalProperties(node: Schema): Schema {
  if (!node.patternProperties) return node
  const others = node.additionalProperties ?? true
  if (others === true) return node
  const schemas = [...Object.values(node.patternProperties), ...(others === false ? [] : [others])]
  return { ...node, additionalProperties: schemas.length > 0 && unionOf(schemas) }
}

function unionOf(schemas: readonly Schema[]): Schema {
  if (schemas.length === 0 || schemas.some((schema) => Object.keys(schema).length === 0)) return {}
  const distinct = schemas.filter((schema, index) => schemas.findIndex((other) => sameJson(other, schema)) === index)
  return distinct.length === 1 ? (distinct[0] as Schema) : { anyOf: distinct }
}

function knownKeywords(node: Schema): Schema {
  const kept = Object.entries(node).filter(([keyword, value]) => {
    if (value === undefined || (keyword === 'required' && sameJson(value, []))) return false
    return KEYWORDS.has(keyword) || keyword.startsWith('x-')
  })
  return Object.fromEntries(kept)
}

/** In 3.0 a reference hides whatever stands beside it. */
function referenceAlone(node: Schema): Schema {
  const { $ref, ...beside } = node
  if ($ref === undefined || Object.keys(beside).length === 0) return node
  return { ...beside, allOf: [{ $ref }, ...(beside.allOf ?? [])] }
}
