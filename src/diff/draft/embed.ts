import { portable } from '../../schema/dialects/portable.js'
import { referTo } from '../../schema/inspect.js'
import { isRecord, type Schema } from '../../schema/schema.js'
import type { Comparison } from '../comparison.js'
import { DocumentError } from '../source.js'

/** Rewrites schemas of the older document so that an instruction can hold them. */
export class Embedder {
  /** What only the older document defines. */
  readonly schemas: { $id: string }[] = []
  /** The name of each of those whose id had to be another. */
  readonly names = new Map<string, string>()
  readonly #comparison: Comparison
  readonly #idOf: (name: string) => string
  readonly #ids: Set<string>
  /** A reference while the definition is being written, which ends a cycle, and afterwards the definition. */
  readonly #defined = new Map<unknown, Schema>()
  #open = new Set<unknown>()
  #inlined: ReadonlySet<string> = new Set()

  constructor(comparison: Comparison, idOf: (name: string) => string, takenIds: Iterable<string> = []) {
    this.#comparison = comparison
    this.#idOf = idOf
    this.#ids = new Set([...[...comparison.newer.source.named.keys()].map(idOf), ...takenIds])
  }

  /** Runs `write`, during which some named schemas are written in place. */
  inlining<Result>(names: ReadonlySet<string>, write: () => Result): Result {
    const [inlined, open] = [this.#inlined, this.#open]
    this.#inlined = names
    this.#open = new Set()
    const result = write()
    this.#inlined = inlined
    this.#open = open
    return result
  }

  embed(schema: unknown): Schema {
    const name = this.#comparison.older.source.nameOf(schema)
    return name === undefined ? this.body(schema) : this.#named(name, schema)
  }

  /** The schema itself, even if it has a name. */
  body(schema: unknown): Schema {
    if (!isRecord(schema)) return schema === false ? { not: {} } : {}
    if (this.#open.has(schema)) throw new DocumentError('older', 'has a schema that contains itself without a $ref.')
    this.#open.add(schema)
    const follow = (ref: string): Schema => {
      const referent = this.#comparison.older.source.resolve(ref, schema)
      return referent ? this.#named(referent.name, referent.value, ref) : referTo(ref)
    }
    const copy = portable(schema, (child) => this.embed(child), follow)
    this.#open.delete(schema)
    return copy
  }

  #named(name: string | undefined, schema: unknown, ref = ''): Schema {
    if (name !== undefined && this.#inlined.has(name)) {
      return this.inlining(new Set([...this.#inlined].filter((other) => other !== name)), () => this.body(schema))
    }
    const newer = name === undefined ? undefined : this.#comparison.newerName(name)
    if (newer !== undefined) return referTo(this.#idOf(newer))
    const known = this.#defined.get(schema)
    if (known) return known
    const wanted = (name ?? ref.slice(ref.lastIndexOf('/') + 1)).replace(/[^\w.-]/g, '_')
    let $id = wanted
    for (let count = 2; this.#ids.has($id); count++) $id = `${wanted}_${count}`
    this.#ids.add($id)
    this.#defined.set(schema, referTo($id))
    if (name !== undefined && name !== $id) this.names.set($id, name)
    const definition = { $id, ...this.inlining(new Set(), () => this.body(schema)) }
    this.#defined.set(schema, definition)
    this.schemas.push(definition)
    return definition
  }
}
