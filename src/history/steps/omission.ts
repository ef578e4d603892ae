import { conjuncts, facets, fieldsOf, isDemanded } from '../../schema/inspect.js'
import { IDENTITY, type Lookup, type Schema } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Change } from '../../versions/timeline.js'
import type { Step } from './steps.js'

const nothing = (): undefined => undefined

/** The step that takes a value out of whatever holds it. */
export function leaveOut(change: Change): Step {
  return { op: 'call', run: nothing, fields: [], change }
}

export function leavesOut(step: Step): boolean {
  return step.op === 'call' && step.run === nothing
}

/** What tells a node, and those that it stands for, in every version. */
export function identitiesOf(node: Schema, lookup: Lookup): unknown[] {
  return conjuncts(node, lookup).flatMap((each) => each[IDENTITY] ?? [])
}

/** The schemas of a value, and of all the values inside it that it cannot do without. */
export function essentialsOf(schemas: readonly Schema[], lookup: Lookup): Set<Schema> {
  return reachable(schemas, (node) => [
    ...facets(node, lookup),
    ...[...fieldsOf(node, lookup).values()].flatMap((field) => (isDemanded(field, lookup) ? [field.schema] : [])),
  ])
}
