import type { Schema } from '../../schema/schema.js'
import type { Choice, Scope } from './choices.js'
import type { Fingerprints } from './fingerprints.js'
import type { HeadSchemas } from './head-schemas.js'
import type { ShownItems } from './omitted-items.js'
import type { ValuePath } from './parts.js'

/** One part of a value, three times in head. */
export interface Sides<Value = unknown> {
  stored: Value
  /** What the update would be if the client had changed nothing. */
  base: Value
  update: Value
}

export interface Place {
  schemas: readonly Schema[]
  /** In the update. */
  path: ValuePath
  scope: Scope
}

/** Makes a part of the result, with the choices as they stand. */
export type Build = () => unknown

/** What the parts of one merge share. */
export interface ThreeWay {
  head: HeadSchemas
  prints: Fingerprints
  choices: Choice[]
  shownItems(): ShownItems
  /** Merges a part that the client has changed. */
  changed(sides: Sides, place: Place): Build
}

export function offer({ choices }: ThreeWay, { scope }: Place, mayBeFilled?: Choice['mayBeFilled']): Choice {
  const choice = { scope, isTaken: false, mayBeFilled }
  choices.push(choice)
  return choice
}

/** Merges an item of a list, or an entry of a record. It stands on its own, so one that is unchanged is as stored. */
export function mergeMember(
  sides: Sides,
  schemas: readonly Schema[],
  key: string | number,
  above: Place,
  merge: ThreeWay,
): Build {
  if (merge.prints.same(sides.base, sides.update)) return () => sides.stored
  const path = [...above.path, key]
  return merge.changed(sides, { schemas, path, scope: { path, depth: above.scope.depth + 1 } })
}
