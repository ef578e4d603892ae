import { isRecord, type Schema } from '../../schema/schema.js'
import { mapChildren } from '../../schema/walk.js'
import type { Comparison } from '../comparison.js'
import type { JsonObject } from '../json.js'
import { EXCLUSIVE_BOUNDS, isKeyword } from '../keywords.js'
import { CHILD_KEYWORDS, CHILD_MAP_KEYWORDS } from '../shape.js'
import { DocumentError } from '../source.js'

/** Fastify's validator refuses keywords that it does not know, such as `example`, `xml` and extensions. */
const KEPT = new Set([
  ...CHILD_KEYWORDS,
  ...CHILD_MAP_KEYWORDS,
  ...['type', 'nullable', 'enum', 'const', 'properties', 'required', 'prefixItems', 'dependencies'],
  ...['allOf', 'anyOf', 'oneOf', 'title', 'description', 'examples'],
])

/** Rewrites schemas of the older document so that an instruction can hold them. */
export class Embedder {
  /** What only the older document defines. */
  readonly schemas: { $id: string }[] = []
  readonly #comparison: Comparison
  readonly #idOf: (name: string) => string
  readonly #ids: Set<string>
  /** A reference while the definition is being written, which ends a cycle, and afterwards the definition. */
  readonly #defined = new Map<unknown, Schema>()
  #open = new Set<unknown>()

  constructor(comparison: Comparison, idOf: (name: string) => string) {
    this.#comparison = comparison
    this.#idOf = idOf
    this.#ids = new Set([...comparison.newer.source.named.keys()].map(idOf))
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
    const copy = mapChildren(portable(schema), (child) => this.embed(child))
    this.#open.delete(schema)
    if (typeof schema.$ref !== 'string') return copy
    const referent = this.#comparison.older.source.resolve(schema.$ref)
    const target = referent ? this.#named(referent.name, referent.value, schema.$ref) : { $ref: schema.$ref }
    if (Object.keys(copy).length === 0) return target
    return target.$id === undefined ? { ...target, ...copy } : { ...copy, allOf: [target, ...(copy.allOf ?? [])] }
  }

  #named(name: string | undefined, schema: unknown, ref = ''): Schema {
    if (name !== undefined) {
      const newer = this.#comparison.renamed.get(name) ?? name
      if (this.#comparison.newer.source.named.has(newer)) return { $ref: this.#idOf(newer) }
    }
    const known = this.#defined.get(schema)
    if (known) return known
    const wanted = (name ?? ref.slice(ref.lastIndexOf('/') + 1)).replace(/[^\w.-]/g, '_')
    let $id = wanted
    for (let count = 2; this.#ids.has($id); count++) $id = `${wanted}_${count}`
    this.#ids.add($id)
    this.#defined.set(schema, { $ref: $id })
    const outer = this.#open
    this.#open = new Set()
    const definition = { $id, ...this.body(schema) }
    this.#open = outer
    this.#defined.set(schema, definition)
    this.schemas.push(definition)
    return definition
  }
}

function portable(schema: JsonObject): Schema {
  const copy = Object.fromEntries(Object.entries(schema).filter(([key]) => KEPT.has(key) || isKeyword(key)))
  for (const [exclusive, inclusive] of EXCLUSIVE_BOUNDS) {
    if (typeof copy[exclusive] !== 'boolean') continue
    const applies = copy[exclusive] && inclusive in copy
    if (applies) copy[exclusive] = copy[inclusive]
    Reflect.deleteProperty(copy, applies ? inclusive : exclusive)
  }
  return copy
}
