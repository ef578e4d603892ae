import { cached } from '../cached.js'
import { holdsRules } from '../schema/composition.js'
import { defaultName, type Library } from '../schema/library.js'
import { isUnnamedCopy } from '../schema/markers/derived.js'
import type { Lookup, Schema } from '../schema/schema.js'
import { reachable } from '../schema/walk.js'
import { extensionsIn, mentionsOf, withExtensionsMarked, withOwners } from './owners.js'
import { Staged } from './staged.js'

/** Every schema at every stage: the named ones by id, and the parts of routes by a key that no id can equal. */
export class Shapes {
  readonly library: Library
  readonly #nodes = new Map<string, Staged<Schema>>()
  readonly #names = new Map<string, Staged<string>>()
  readonly #lookups = new Map<number, Lookup>()
  readonly #withRules = new Set<string>()
  /** For each id, the schemas and parts that mention it in some version. */
  readonly #users = new Map<string, Set<string>>()
  #keys = 0
  #loaded = 0

  constructor(library: Library) {
    this.library = library
  }

  newKey(): string {
    return `\0${this.#keys++}`
  }

  /** Starts the history of a schema that has no name. */
  add(node: Schema): string {
    const key = this.newKey()
    this.#start(key, node)
    return key
  }

  /** Reads a schema as a user wrote it. */
  read(schema: object): Schema {
    return withExtensionsMarked(this.library.read(schema), () => this.newKey())
  }

  /** The id by which an instruction aims at a schema. */
  idOf(schema: object | string): string | undefined {
    return this.library.idOf(schema)
  }

  of(key: string): Staged<Schema> | undefined {
    const known = this.#nodes.get(key)
    const head = known ? undefined : this.library.get(key)
    if (!head) return known
    return this.#start(
      key,
      withExtensionsMarked(withOwners(head, [{ id: key, key }]), () => this.newKey()),
    )
  }

  /** Gives a schema another shape from a stage on. */
  set(key: string, stage: number, node: Schema): void {
    const staged = this.of(key)
    if (staged?.at(stage) === node) return
    staged?.set(stage, node)
    this.#noteRules(key, node)
  }

  /** The schemas and parts that, in some version, extend another schema or have rules about its fields. */
  withRules(): string[] {
    const ids = this.library.keys()
    for (const id of ids.slice(this.#loaded)) this.of(id)
    this.#loaded = ids.length
    return [...this.#withRules]
  }

  /** Those of them that lead to one of some ids, in some version. */
  withRulesReaching(ids: readonly string[]): string[] {
    const hosts = this.withRules()
    const reaching = reachable(ids, (id) => this.#users.get(id) ?? [])
    return hosts.filter((host) => reaching.has(host))
  }

  hasRules(key: string): boolean {
    return this.#withRules.has(key)
  }

  /** For messages. */
  describe(key: string): string {
    return isUnnamedCopy(key) ? 'a marked copy' : this.library.get(key) ? key : 'a route'
  }

  #start(key: string, node: Schema): Staged<Schema> {
    this.#noteRules(key, node)
    return cached(this.#nodes, key, () => new Staged(node))
  }

  #noteRules(key: string, node: Schema): void {
    for (const id of mentionsOf(node)) cached(this.#users, id, () => new Set()).add(key)
    if (holdsRules(node) || extensionsIn(node).length > 0) this.#withRules.add(key)
  }

  keys(): string[] {
    return [...new Set([...this.library.keys(), ...this.#nodes.keys()])]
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
