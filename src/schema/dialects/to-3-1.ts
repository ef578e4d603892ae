import { withNull } from '../nullable.js'
import { SCHEMAS } from '../references/pointer.js'
import { isRecord, mapValues, type Schema, without } from '../schema.js'
import { mapChildren } from '../walk.js'

/** What TypeBox's JavaScript types look like once they are JSON. */
const JAVASCRIPT_TYPES: ReadonlyMap<unknown, Schema> = new Map([
  ['Date', { type: 'string', format: 'date-time' }],
  ['bigint', { type: 'integer' }],
  ['RegExp', { type: 'string' }],
  ['Uint8Array', { type: 'string', format: 'binary' }],
  ['undefined', { type: 'null' }],
  ['void', { type: 'null' }],
])

/** How the two TypeBox packages spell the key of a record of any string. */
const ANY_KEY: readonly string[] = ['^(.*)$', '^.*$']

const STEPS: readonly ((node: Schema) => Schema)[] = [
  (node) => ({ ...without(node, '$id', '$schema'), ...JAVASCRIPT_TYPES.get(node.type) }),
  (node) => (node.nullable === true ? withNull(without(node, 'nullable')) : without(node, 'nullable')),
  tupleAsPrefixItems,
  splitDependencies,
  literalsAsEnum,
  recordAsAdditionalProperties,
  mappingAsReferences,
]

/** A schema as Fastify reads it (draft 7), in the dialect of OpenAPI 3.1 (draft 2020-12). */
export function toSchema31(schema: Schema): Schema {
  return STEPS.reduce((node, step) => step(node), mapChildren(schema, toSchema31))
}

function tupleAsPrefixItems(node: Schema): Schema {
  const { items, additionalItems, ...rest } = node
  if (!Array.isArray(items)) return without(node, 'additionalItems')
  return {
    ...rest,
    ...(items.length > 0 && { prefixItems: items }),
    ...(additionalItems !== undefined && { items: additionalItems as Schema }),
  }
}

function splitDependencies(node: Schema): Schema {
  if (!isRecord(node.dependencies)) return node
  const result = without(node, 'dependencies')
  for (const [field, dependency] of Object.entries(node.dependencies)) {
    const keyword = Array.isArray(dependency) ? 'dependentRequired' : 'dependentSchemas'
    result[keyword] = { ...(result[keyword] as object), [field]: dependency }
  }
  return result
}

/** Generators and viewers show an `enum` as one type with choices, and a union of literals as many types. */
function literalsAsEnum(node: Schema): Schema {
  const { anyOf, ...rest } = node
  if (!anyOf?.length || 'enum' in node || 'type' in node || !anyOf.every(isBareLiteral)) return node
  const types = [...new Set(anyOf.map((branch) => branch.type as string))]
  const members = new Set(anyOf.map((branch) => (branch.type === 'null' ? null : branch.const)))
  return { type: types.length === 1 ? types[0] : types, enum: [...members], ...rest }
}

function isBareLiteral(branch: Schema): boolean {
  const keywords = Object.keys(branch).sort().join()
  return branch.type === 'null' ? keywords === 'type' : keywords === 'const,type' && typeof branch.type === 'string'
}

function recordAsAdditionalProperties(node: Schema): Schema {
  const [only, ...others] = Object.entries(node.patternProperties ?? {})
  if (!only || others.length > 0 || node.properties || !ANY_KEY.includes(only[0])) return node
  return { ...without(node, 'patternProperties'), additionalProperties: only[1] }
}

/** Routes name a discriminator's targets by `$id`, and a document by their place in it. */
function mappingAsReferences(node: Schema): Schema {
  const { discriminator } = node
  if (typeof discriminator === 'string') return { ...node, discriminator: { propertyName: discriminator } }
  if (!isRecord(discriminator) || !isRecord(discriminator.mapping)) return node
  const mapping = mapValues(discriminator.mapping, (target) => SCHEMAS + String(target).split('/').at(-1))
  return { ...node, discriminator: { ...discriminator, mapping } }
}
