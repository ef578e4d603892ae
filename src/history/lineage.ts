import { cached } from '../cached.js'
import type { Kept } from './steps.js'

/** What is known about one object across all versions. */
export class Lineage {
  /** The field names that instructions have touched. */
  readonly names = new Set<string>()
  /** The objects that stand in its place in other versions. */
  readonly related = new Set<Lineage>()
  /** The fields that a head change hides, until an older version has them again. */
  readonly hidden = new Map<string, Kept>()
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
