import { cached } from '../cached.js'
import { isRecord } from '../schema/schema.js'
import { asObject, type JsonObject } from './json.js'

export type Side = 'older' | 'newer'

/** One side of a diff cannot be read. */
export class DocumentError extends Error {
  override readonly name = 'DocumentError'
  readonly side: Side

  constructor(side: Side, problem: string) {
    super(`The ${side} document ${problem}`)
    this.side = side
  }
}

/** What a `$ref` points to. It has a name if it is a component, a definition or a schema with an `$id`. */
export interface Referent {
  value: unknown
  name?: string
}

const NAMED_POINTER = /^#\/(?:components\/schemas|\$defs|definitions)\/[^/]+$/

/** A document or a lone schema, and the references inside it. Nothing outside it is ever read. */
export class Source {
  readonly root: unknown
  readonly side: Side
  readonly named = new Map<string, unknown>()
  readonly #names = new Map<unknown, string>()
  readonly #referents = new Map<string, Referent | undefined>()
  readonly #ids = new Map<string, unknown>()

  private constructor(root: unknown, side: Side) {
    this.root = root
    this.side = side
  }

  static ofDocument(document: unknown, side: Side): Source {
    if (!isRecord(document)) throw new DocumentError(side, 'is not OpenAPI: it is not an object.')
    if (document.swagger !== undefined) throw new DocumentError(side, 'is Swagger 2. Convert it to OpenAPI 3 first.')
    if (!/^3(\.|$)/.test(String(document.openapi))) {
      throw new DocumentError(side, 'is not OpenAPI: it has no "openapi" field with a 3.x version.')
    }
    if (document.paths != null && !isRecord(document.paths)) {
      throw new DocumentError(side, 'is not OpenAPI: its "paths" is not an object.')
    }
    const source = new Source(document, side)
    source.#define(asObject(document.components).schemas)
    return source
  }

  static ofSchema(schema: unknown, side: Side): Source {
    if (!isRecord(schema) && typeof schema !== 'boolean') {
      throw new DocumentError(side, 'is not a JSON Schema: it is neither an object nor a boolean.')
    }
    const source = new Source(schema, side)
    source.#define(asObject(schema).definitions)
    source.#define(asObject(schema).$defs)
    source.#collectIds(schema, new Set())
    return source
  }

  /** The name of a schema that carries an `$id`, and so is that named schema wherever it is written. */
  nameOf(schema: unknown): string | undefined {
    return this.#names.get(schema)
  }

  /** Returns nothing for a reference that leaves the document. */
  resolve(ref: string): Referent | undefined {
    return cached(this.#referents, ref, () => this.#find(ref))
  }

  /** The named schema that a reference leads to. It may stand in an example or an extension, so it need not resolve. */
  nameAt(ref: string): string | undefined {
    try {
      return this.resolve(ref)?.name
    } catch (error) {
      if (error instanceof DocumentError) return undefined
      throw error
    }
  }

  #find(ref: string): Referent | undefined {
    if (!ref.startsWith('#')) {
      const [id = '', pointer = ''] = ref.split('#')
      const base = this.#ids.get(id) ?? this.named.get(id)
      if (base === undefined) return undefined
      return pointer === ''
        ? { value: base, name: this.nameOf(base) ?? id }
        : { value: this.#follow(base, pointer, ref) }
    }
    const anchored = this.#ids.get(ref)
    if (anchored !== undefined) return { value: anchored, name: this.nameOf(anchored) }
    const value = this.#follow(this.root, ref.slice(1), ref)
    const name = decode(ref.slice(ref.lastIndexOf('/') + 1))
    return { value, name: NAMED_POINTER.test(ref) && this.named.get(name) === value ? name : this.nameOf(value) }
  }

  /** A parameter, response, header or path item, wherever its `$ref`s lead. */
  dereference(value: unknown): JsonObject {
    const seen = new Set<string>()
    let current = asObject(value)
    while (typeof current.$ref === 'string') {
      const ref = current.$ref
      if (seen.has(ref)) throw new DocumentError(this.side, `has a $ref that points to itself: ${JSON.stringify(ref)}.`)
      seen.add(ref)
      const referent = this.resolve(ref)
      if (!referent) break
      current = asObject(referent.value)
    }
    return current
  }

  #follow(base: unknown, pointer: string, ref: string): unknown {
    let value = pointer === '' || pointer.startsWith('/') ? base : undefined
    for (const key of pointer.split('/').slice(1).map(decode)) {
      value =
        typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined
    }
    if (value === undefined) throw new DocumentError(this.side, `has a $ref to nothing: ${JSON.stringify(ref)}.`)
    return value
  }

  #define(schemas: unknown): void {
    for (const [name, schema] of Object.entries(asObject(schemas))) {
      this.named.set(name, schema)
      if (!isRecord(schema)) continue
      const ids = [schema.$id, schema.$anchor && `#${schema.$anchor}`].filter((id) => typeof id === 'string')
      for (const id of ids) this.#ids.set(id, schema)
      if (ids.length > 0) this.#names.set(schema, name)
    }
  }

  #collectIds(value: unknown, seen: Set<unknown>): void {
    if (typeof value !== 'object' || value === null || seen.has(value)) return
    seen.add(value)
    if (isRecord(value) && typeof value.$id === 'string' && !this.#names.has(value)) {
      this.#names.set(value, value.$id)
      if (!this.#ids.has(value.$id)) this.#ids.set(value.$id, value)
      if (!this.named.has(value.$id)) this.named.set(value.$id, value)
    }
    for (const inner of Object.values(value)) this.#collectIds(inner, seen)
  }
}

function decode(segment: string): string {
  let text = segment
  try {
    text = decodeURIComponent(segment)
  } catch {
    // A bare percent sign, which some generators leave unescaped, stands for itself.
  }
  return text.replaceAll('~1', '/').replaceAll('~0', '~')
}
