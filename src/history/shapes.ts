import { cached } from '../cached.js'
import { defaultName, type Library } from '../schema/library.js'
import type { Lookup, Schema } from '../schema/schema.js'
import { reachable } from '../schema/walk.js'
import { mentionsOf, withOwners } from './owners.js'
import { Staged } from './staged.js'

/** Every schema at every stage: the named ones by id, and the parts of routes by a key that no id can equal. */
export class Shapes {
  readonly library: Library
  readonly #nodes = new Map<string, Staged<Schema>>()
  readonly #names = new Map<string, Staged<string>>()
  readonly #lookups = new Map<number, Lookup>()
  #keys = 0

  constructor(library: Library) {
    this.library = library
  }

  newKey(): string {
    return `\0${this.#keys++}`
  }

  /** Starts the history of a schema that has no name. */
  add(node: Schema): string {
    const key = this.newKey()
    this.#nodes.set(key, new Staged(node))
    return key
  }

  of(key: string): Staged<Schema> | undefined {
    const known = this.#nodes.get(key)
    const head = known ? undefined : this.library.get(key)
    return head ? cached(this.#nodes, key, () => new Staged(withOwners(head, [{ id: key, key }]))) : known
  }

  keys(): string[] {
    return [...new Set([...this.library.ids(), ...this.#nodes.keys()])]
  }

  lookupAt(stage: number): Lookup {
    return cached(this.#lookups, stage, () => (key) => this.of(key)?.at(stage))
  }

  nameAt(id: string, stage: number): string {
    return this.#names.get(id)?.at(stage) ?? defaultName(id)
  }

  /** The id of the schema that goes by `name` at a stage. */
  idAt(name: string, stage: number): string | undefined {
    const ids = [...this.#names.keys(), name, ...this.library.ids()]
    return ids.find((id) => this.library.get(id) !== undefined && this.nameAt(id, stage) === name)
  }

  rename(id: string, stage: number, name: string): void {
    cached(this.#names, id, () => new Staged(defaultName(id))).set(stage, name)
  }

  /** The ids that some version calls by another name. */
  renamed(): string[] {
    return [...this.#names.keys()]
  }

  /** `keys`, and the ids that they lead to: at one stage, or at any. */
  reach(keys: Iterable<string>, stage?: number): Set<string> {
    return reachable(keys, (key) => {
      const staged = this.of(key)
      if (!staged) return []
      return stage === undefined ? staged.values.flatMap((node) => [...mentionsOf(node)]) : mentionsOf(staged.at(stage))
    })
  }
}
