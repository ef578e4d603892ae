import { conjuncts, referTo } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { extensionsIn, ownersOf } from '../owners.js'
import type { Shapes } from '../shapes.js'

/** A schema that adds to a named one, as `{ allOf: [User, { required: ['email'] }] }` does. It need have no name. */
export interface Extension {
  node: Schema
  /** Under which a change records its steps for it. */
  key: string
  /** The key of the schema or part that it is written in. */
  host: string
  /** For messages. */
  name: string
  /** Its own id and those of all that it extends, the nearest first. */
  ids: string[]
  /** Higher than that of any schema that it extends. */
  rank: number
}

/** The ids of the named schemas that all values of a schema belong to, the nearest first. */
export function idsOf(node: Schema, lookup: Lookup): string[] {
  return conjuncts(node, lookup).flatMap((each) =>
    ownersOf(each)
      .toReversed()
      .flatMap(({ id }) => id ?? []),
  )
}

/** Every schema that extends the schema `id` at a stage, directly or not. */
export function extensionsOf(id: string, shapes: Shapes, stage: number): Extension[] {
  const lookup = shapes.lookupAt(stage)
  return shapes.withRulesReaching([id]).flatMap((host) =>
    extensionsIn(lookup(host) as Schema).flatMap((node) => {
      const owner = ownersOf(node).at(-1)
      const ids = idsOf(node, lookup)
      if (!owner || owner.id === id || !ids.includes(id)) return []
      const name = owner.id ?? `a schema in ${shapes.describe(host)}`
      return { node, key: owner.key, host, name, ids, rank: conjuncts(node, lookup).length }
    }),
  )
}

export function inherits(id: string, base: string, lookup: Lookup): boolean {
  return id !== base && idsOf(referTo(id), lookup).includes(base)
}
