import { cached } from '../cached.js'
import { branchesOf, itemsOf, othersOf } from './inspect.js'
import { ANNOTATIONS, isRecord, type Schema } from './schema.js'
import { childrenOf } from './walk.js'

/*
 * The ways in which several schemas come to describe one value.
 */

/** The schemas that a node is the intersection of. */
export function partsOf(node: Schema): Schema[] {
  return node.allOf ?? []
}

/** Whether a node adds to another schema, as `{ allOf: [User, { required: ['email'] }] }` does. */
export function isExtension(node: Schema): boolean {
  const parts = (node.allOf?.length ?? 0) + (node.$ref === undefined ? 0 : 1)
  if (parts !== 1) return parts > 1
  return Object.keys(node).some((keyword) => !ANNOTATIONS.has(keyword) && !['$ref', 'allOf', 'type'].includes(keyword))
}

/** The same, or a wrapper that could come to. */
export function isComposed(node: Schema): boolean {
  return node.allOf !== undefined || isExtension(node)
}

/** A schema that applies to a value only when that passes a test. */
export interface Condition {
  test: Schema
  passed: Schema[]
  failed: Schema[]
}

export const DEPENDENCIES = ['dependencies', 'dependentRequired', 'dependentSchemas'] as const

const conditions = new WeakMap<Schema, Condition[]>()

/** A node's `if` and its dependent schemas. A value that passes an `if` is described by that too. */
export function conditionsOf(node: Schema): Condition[] {
  if (!node.if && !node.dependencies && !node.dependentSchemas) return []
  return cached(conditions, node, () => {
    const schemas = (...values: unknown[]): Schema[] => values.filter(isRecord) as Schema[]
    const dependent = DEPENDENCIES.flatMap((keyword) => Object.entries(node[keyword] ?? {})).flatMap(
      ([name, schema]) =>
        isRecord(schema) ? { test: { type: 'object', required: [name] }, passed: schemas(schema), failed: [] } : [],
    )
    const [test] = schemas(node.if)
    return test ? [{ test, passed: schemas(test, node.then), failed: schemas(node.else) }, ...dependent] : dependent
  })
}

/** The schemas written in a node that describe the same value as it does. */
export function beside(node: Schema): Schema[] {
  const conditional = conditionsOf(node).flatMap(({ passed, failed }) => [...passed, ...failed])
  return [...(node.allOf ?? []), ...(node.anyOf ?? []), ...(node.oneOf ?? []), ...conditional].concat(
    isRecord(node.not) ? [node.not as Schema] : [],
  )
}

/** The schemas of a node's items, entries and branches. */
export function containedIn(node: Schema): Schema[] {
  const { tuple, rest } = itemsOf(node)
  return [...branchesOf(node), ...tuple, rest, ...Object.values(node.patternProperties ?? {}), othersOf(node)].filter(
    (child) => child !== undefined,
  )
}

const holding = new WeakMap<Schema, boolean>()

/** Whether a schema has rules anywhere that may name a field which another schema declares. */
export function holdsRules(node: Schema): boolean {
  if (node.type === 'string' && !node.allOf && node.$ref === undefined) return false
  return cached(holding, node, () => {
    const ruled = ['if', 'not', 'contains', 'propertyNames', ...DEPENDENCIES].some((keyword) => keyword in node)
    const mixed = branchesOf(node).length > 0 && (node.properties ?? node.required) !== undefined
    return ruled || mixed || isComposed(node) || pointersIn(node).length > 0 || childrenOf(node).some(holdsRules)
  })
}

/** The keywords of a node and of its fields that take their value from the data, as Ajv's `$data` lets them. */
export function pointersIn(node: Schema): string[] {
  return [node, ...Object.values(node.properties ?? {})].flatMap((each) =>
    Object.values(each).flatMap((value) => (isRecord(value) && typeof value.$data === 'string' ? value.$data : [])),
  )
}
