import type { History } from '../../history/history.js'
import { mentionsOf, ownersOf } from '../../history/owners.js'
import { conjuncts, referenceOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'

/**
 * The indexes of the changes to the named schemas that some nodes hold or extend directly. A union or a list can refuse
 * what its changed member has become, so those are proved with the holder too.
 */
export function changesHeldBy(nodes: readonly Schema[], history: History): number[] {
  const lookups = [0, history.timeline.changes.length].map((stage) => history.shapes.lookupAt(stage))
  const holders = nodes.filter((node) => !isOnlyReference(node))
  const whole = holders.flatMap((node) => lookups.flatMap((lookup) => conjuncts(node, lookup)))
  const ids = new Set(whole.flatMap((node) => [...mentionsOf(node)]))
  return ascending([...ids].flatMap((id) => [...(history.touches.get(id) ?? [])]))
}

function isOnlyReference(node: Schema): boolean {
  const says = (keyword: string): boolean => !/^(description|title|headers|x-)/.test(keyword)
  return referenceOf(node) !== undefined && ownersOf(node).length === 0 && Object.keys(node).filter(says).length === 1
}

export function ascending(indexes: Iterable<number>): number[] {
  return [...new Set(indexes)].sort((a, b) => a - b)
}
