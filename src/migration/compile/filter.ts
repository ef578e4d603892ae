import { unionKey } from '../../history/steps/steps.js'
import { branchesOf, conjuncts, fieldsOf, itemsOf, othersOf } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'

/**
 * The schema that will filter a migration's result. Where it is known, the migration builds just the fields that
 * will be sent, as one object literal.
 */
export interface Filter {
  node: Schema
  lookup: Lookup
}

/** The filter of each field, or nothing when fields that it does not list can pass too. */
export function fieldFilters({ node, lookup }: Filter): Map<string, Filter> | undefined {
  const fields = fieldsOf(node, lookup)
  const open = conjuncts(node, lookup).some(
    (each) =>
      each.additionalProperties ||
      each.patternProperties ||
      each.if ||
      branchesOf(each).length > 0 ||
      each.required?.some((name) => !fields.has(name)),
  )
  if (open || fields.size === 0) return undefined
  return new Map([...fields].map(([name, { schema }]) => [name, { node: schema, lookup }]))
}

/** The filter of the one part that `pick` finds, when the schema has no alternatives. */
function partFilter(filter: Filter | undefined, pick: (node: Schema) => (Schema | undefined)[]): Filter | undefined {
  if (!filter) return undefined
  const nodes = conjuncts(filter.node, filter.lookup)
  const [node, ...others] = nodes.flatMap(pick).filter((part) => part !== undefined)
  const plain = nodes.every((each) => branchesOf(each).length === 0)
  return node && plain && others.length === 0 ? { node, lookup: filter.lookup } : undefined
}

export function itemFilter(filter: Filter | undefined): Filter | undefined {
  return partFilter(filter, (node) => [...itemsOf(node).tuple, itemsOf(node).rest])
}

export function entryFilter(filter: Filter | undefined): Filter | undefined {
  return partFilter(filter, (node) => [
    ...Object.values(node.patternProperties ?? {}),
    othersOf(node),
    node.additionalProperties === true ? {} : undefined,
  ])
}

/** The filter of each branch, when the schema is still that union and nothing else. */
export function branchFilters(filter: Filter | undefined, union: string): Filter[] {
  if (!filter) return []
  const { lookup } = filter
  const nodes = conjuncts(filter.node, lookup)
  const [node, ...others] = nodes.filter((each) => branchesOf(each).length > 0)
  const adds = nodes.some(
    (each) => each.properties || each.additionalProperties || each.patternProperties || each.items || each.if,
  )
  if (!node || others.length > 0 || adds || unionKey(node, lookup) !== union) return []
  return branchesOf(node).map((branch) => ({ node: branch, lookup }))
}
