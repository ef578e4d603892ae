import { cached } from '../cached.js'
import { conjuncts, fieldNames } from '../schema/inspect.js'
import type { Lookup, Schema } from '../schema/schema.js'
import { type Change, HEAD } from '../versions/timeline.js'
import type { Kept } from './steps/steps.js'

/** What is known about one object across all versions. */
export class Lineage {
  /** The field names that instructions have touched. */
  readonly names = new Set<string>()
  /** The objects that stand in its place in other versions. */
  readonly related = new Set<Lineage>()
  /** What head takes in the fields that a head change makes stricter. An old request need only fit head. */
  readonly leeway = new Map<string, { absence: boolean; null: boolean }>()
  /** Whether some version gives the value another default, or none. */
  defaultVaries = false
  /** The fields, or the members of an enum, that a head change hides, until an older version has them again. */
  readonly #hidden = new Map<unknown, Kept>()

  /** Notes that a change's older side lacks a field or member. Head keeps it, if the change is one of head's. */
  hide(name: unknown, { index, version }: Change): Kept | undefined {
    // Copies of the schema repeat the edit, and must get the same answer.
    if (version !== HEAD || this.#hidden.get(name)?.hiddenBy !== index) this.#hidden.delete(name)
    return version === HEAD ? cached(this.#hidden, name, () => ({ hiddenBy: index })) : undefined
  }

  /** Notes that a change's older side has a field or member, and tells whether head kept it. */
  restore(name: unknown, { index }: Change): Kept | undefined {
    const kept = this.#hidden.get(name)
    return kept && (kept.restoredBy ?? index) === index ? Object.assign(kept, { restoredBy: index }) : undefined
  }

  /** Takes over what head keeps in the object that this one replaces. The result tells whether a field is among that. */
  inherit(newer: Lineage): (name: string) => boolean {
    const waiting = [...newer.#hidden].filter(([, kept]) => kept.restoredBy === undefined)
    for (const [name, kept] of waiting) if (!this.#hidden.has(name)) this.#hidden.set(name, kept)
    return (name) => this.#hidden.has(name)
  }

  /** Notes that these names are fields in some version, other than any that head keeps under them. */
  remember(names: readonly string[]): void {
    for (const name of names) {
      this.names.add(name)
      this.#hidden.delete(name)
    }
  }
}

/** On an object: the schemas of the fields that it hides, whose values still cross the changes in between. */
export const HIDDEN: unique symbol = Symbol('hidden')

export function hiddenIn(node: Schema): Record<string, Schema> | undefined {
  return node[HIDDEN] as Record<string, Schema> | undefined
}

/** The fields that head keeps and an object does not have, with their schemas. */
export function hiddenFields(schema: Schema, lookup: Lookup): [string, Schema][] {
  const hidden = conjuncts(schema, lookup).flatMap((node) => Object.entries(hiddenIn(node) ?? {}))
  return hidden.filter(([name]) => !fieldNames(schema, lookup).has(name))
}

/** An older schema that hides what the one that it replaces did. */
export function withHiddenOf(newer: Schema, older: Schema, lookup: Lookup): Schema {
  const hidden = newer === older ? [] : hiddenFields(newer, lookup)
  return hidden.length === 0 ? older : { ...older, [HIDDEN]: { ...Object.fromEntries(hidden), ...hiddenIn(older) } }
}

/** Lineages by the identity of a schema node. */
export class Lineages {
  readonly #all = new Map<number, Lineage>()

  of(identity: number | undefined): Lineage {
    return identity === undefined ? new Lineage() : cached(this.#all, identity, () => new Lineage())
  }

  /** The names that some version gives to fields of this object, or of one that it replaced. */
  namesOf(identity: unknown): Set<string> {
    const names = new Set<string>()
    const related = new Set([this.#all.get(identity as number)])
    for (const lineage of related) {
      for (const name of lineage?.names ?? []) names.add(name)
      for (const other of lineage?.related ?? []) related.add(other)
    }
    return names
  }
}
