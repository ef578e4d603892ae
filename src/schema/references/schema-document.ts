import { cached } from '../../cached.js'
import { isRecord } from '../schema.js'
import { absoluteId, type Base, baseWithin, definitionName, locate, splitReference } from './pointer.js'
import type { References, Referent } from './references.js'

/** The references in a schema, or in an OpenAPI document, as it was written. Nothing outside it is ever read. */
export abstract class SchemaDocument implements References {
  readonly root: unknown
  readonly named = new Map<string, unknown>()
  readonly #rootBase: Base
  readonly #isSchema: boolean
  readonly #names = new Map<unknown, string>()
  /** By `$id`, in full and as written, and by anchor. */
  readonly #identified = new Map<string, Base>()
  /** The base of each node that holds a reference. */
  readonly #bases = new Map<object, Base>()
  readonly #referents = new Map<Base, Map<string, Referent | undefined>>()
  #indexed = false

  constructor(root: unknown, kind: 'schema' | 'openapi') {
    const { $id, $defs, definitions, components } = isRecord(root) ? root : ({} as Record<string, unknown>)
    this.root = root
    this.#rootBase = { id: typeof $id === 'string' ? $id : '', raw: root }
    this.#isSchema = kind === 'schema'
    for (const group of this.#isSchema ? [definitions, $defs] : [isRecord(components) && components.schemas]) {
      for (const [name, schema] of Object.entries(isRecord(group) ? group : {})) {
        this.named.set(name, schema)
        if (isRecord(schema) && typeof (schema.$id ?? schema.$anchor) === 'string') this.#names.set(schema, name)
      }
    }
    if (this.#isSchema) this.#index()
  }

  /** The error for a reference that stays inside the document, and finds nothing there. */
  protected abstract dangling(ref: string): Error

  definition(name: string): unknown {
    return this.named.get(name)
  }

  nameOf(schema: unknown): string | undefined {
    return this.#names.get(schema)
  }

  resolve(ref: string, holder: object): Referent | undefined {
    const referent = this.find(ref, holder)
    const [id] = splitReference(ref)
    if (!referent && (id === '' || this.#documentAt(id, this.#baseOf(holder)))) throw this.dangling(ref)
    return referent
  }

  /** Like `resolve`, for a reference that may stand in an example or an extension, and so need not lead anywhere. */
  find(ref: string, holder: object): Referent | undefined {
    // Nearly every reference of a large document points into its components, and needs no index.
    const direct = this.#isSchema || !ref.startsWith('#/') ? undefined : this.#follow(ref, this.#rootBase)
    if (direct) return direct
    this.#index()
    // A bundler that moves a schema with an `$id` into a document points its references at that document's root.
    return this.#follow(ref, this.#baseOf(holder)) ?? this.#follow(ref, this.#rootBase)
  }

  #baseOf(holder: object): Base {
    return this.#bases.get(holder) ?? this.#rootBase
  }

  #follow(ref: string, from: Base): Referent | undefined {
    const known = cached(this.#referents, from, () => new Map())
    return cached(known, ref, () => {
      const [id, fragment] = splitReference(ref)
      const base = id === '' ? from : this.#documentAt(id, from)
      const value = base && (locate(fragment, base)?.value ?? this.#identified.get(fragment)?.raw)
      if (value === undefined) return undefined
      const name = definitionName(fragment) ?? id
      return { value, name: this.nameOf(value) ?? (this.named.get(name) === value ? name : undefined) }
    })
  }

  #documentAt(id: string, from: Base): Base | undefined {
    const identified = this.#identified.get(absoluteId(id, from)) ?? this.#identified.get(id)
    return identified ?? (this.named.has(id) ? { id, raw: this.named.get(id) } : undefined)
  }

  #index(): void {
    if (this.#indexed) return
    this.#indexed = true
    const outers = new Map<unknown, Base>([[this.root, this.#rootBase]])
    for (const [value, outer] of outers) {
      const base = baseWithin(value, outer)
      if (isRecord(value)) this.#register(value, base)
      for (const inner of Object.values(value as object)) {
        if (typeof inner === 'object' && inner !== null && !outers.has(inner)) outers.set(inner, base)
      }
    }
  }

  #register(node: Record<string, unknown>, base: Base): void {
    const { $id, $ref, $anchor } = node
    if (typeof $ref === 'string') this.#bases.set(node, base)
    if (typeof $anchor === 'string') cached(this.#identified, `#${$anchor}`, () => ({ ...base, raw: node }))
    if (typeof $id !== 'string') return
    for (const id of $id.startsWith('#') ? [$id] : [base.id, $id])
      cached(this.#identified, id, () => ({ ...base, raw: node }))
    if (!this.#isSchema || this.#names.has(node)) return
    this.#names.set(node, $id)
    cached(this.named, $id, () => node)
  }
}
