import { cached } from '../cached.js'
import { SetupError } from '../errors.js'
import { foldExclusiveBounds } from './dialects/exclusive-bounds.js'
import { copyOf, isUnnamedCopy } from './markers/derived.js'
import { hoistedValue, MarkedValues } from './markers/marked-value.js'
import { holdsMarkers, markerOf, unmarked } from './markers/markers.js'
import { LENIENT_NULL, overridesRule, withNull } from './nullable.js'
import { absoluteId, type Base, definitionName, definitionsOf, locate, splitReference } from './references/pointer.js'
import { ANNOTATIONS, IDENTITY, IN_PLACE, isRecord, type Schema, sameJson, without } from './schema.js'
import { jsonSchemaOf, whyUnreadable } from './standard/convert.js'
import { sourceOf, TARGET } from './standard/source.js'
import { isStandard } from './standard/standard.js'
import { mapChildren } from './walk.js'

const ANONYMOUS = '~'
/** Keywords that have done their work once a node is read. */
const RESOLVED = ['$id', '$anchor', '$schema', '$defs', 'definitions', 'nullable']

let identities = 0

/** Whether the library can read `value`. A schema that cannot say what it takes, as Joi's, is left to its compiler. */
export function isJsonSchema(value: unknown): value is object {
  return jsonSchemaOf(value) !== undefined
}

/** The name that a schema has in documents, unless a change gives it another. */
export function defaultName(id: string): string {
  const last = id.split(/[/#]/).findLast((segment) => segment !== '') ?? id
  return id.startsWith(ANONYMOUS) && !id.includes('#') ? 'Root' : last.replace(/\.json$/, '')
}

export function conflictProblem(id: string): string {
  return `Two different schemas have the $id ${JSON.stringify(id)}. Give each an $id of its own, also in separate scopes, and also a copy with other keywords.`
}

/** The named schemas as head has them. Reading a schema moves every named schema inside it here. */
export class Library {
  readonly #schemas = new Map<string, Schema>()
  readonly #raw = new Map<string, Schema>()
  readonly #seen = new WeakMap<object, Schema>()
  /** The ids that were given to two different schemas. */
  readonly conflicts = new Set<string>()
  /** The ids that two Zod schemas have. That matters only once something asks for one of them by it. */
  readonly ambiguous = new Set<string>()
  /** For each `$id` of a JSON Schema that a Zod schema has too, the id that the latter goes by. */
  readonly namesakes = new Map<string, string>()
  /** Other names for ids, which hold while no schema has such a name as its own id. */
  readonly aliases = new Map<string, string>()
  /** The ids of the sources of each marked copy. */
  readonly sources = new Map<string, readonly string[]>()
  readonly marked = new MarkedValues()

  get size(): number {
    return this.#raw.size + this.sources.size
  }

  ids(): string[] {
    return this.keys().filter((id) => !isUnnamedCopy(id))
  }

  /** The ids, and those that the library gave to copies that have none. */
  keys(): string[] {
    return [...this.#schemas.keys()]
  }

  get(id: string): Schema | undefined {
    return this.#schemas.get(id) ?? this.#fragment(id)
  }

  /** Whether a named schema was read with markers in it. */
  hasMarkers(id: string): boolean {
    return holdsMarkers(this.#raw.get(id) ?? {}) || this.marked.isWrittenMarked(id)
  }

  /** The schema that an id is only another name for, as it is for the document that TypeBox's `Cyclic` makes. */
  original(id: string): string {
    const raw = this.#raw.get(id)
    const { $ref: target, ...rest } = this.get(id) ?? {}
    const inner = Object.values({ ...(raw?.definitions as object), ...(raw?.$defs as object) }) as Schema[]
    const holds = target?.startsWith(`${id}#`) || inner.some((each) => each?.$id === target)
    return target !== undefined && holds && Object.keys(rest).every((key) => ANNOTATIONS.has(key)) ? target : id
  }

  /** Adds a schema that references can point to, under `id` or its own `$id`. */
  add(input: object, id?: string): void {
    const raw = plain(input)
    if (id === undefined || raw.$id === id) this.read(raw)
    else this.read(raw.$id === undefined ? { ...raw, $id: id } : { $id: id, $defs: { raw }, $ref: String(raw.$id) })
  }

  /** Takes the schemas of another library that this one lacks. */
  adopt(other: Library): void {
    for (const [id, raw] of other.#raw) if (!this.#raw.has(id)) this.#raw.set(id, raw)
    for (const [id, sources] of other.sources) if (!this.sources.has(id)) this.sources.set(id, sources)
    this.marked.adopt(other.marked)
    for (const [id, schema] of other.#schemas) if (!this.#schemas.has(id)) this.#schemas.set(id, schema)
  }

  read(input: object): Schema {
    const raw = plain(input)
    return this.#read(raw, { id: `${ANONYMOUS}${identities++}`, raw })
  }

  /** The id by which a schema can be aimed at, if it has one. */
  idOf(schema: object | string): string | undefined {
    if (typeof schema === 'string') return this.#meant(schema.replace(/#$/, ''))
    const raw = jsonSchemaOf(schema) ?? {}
    if (raw.$id === undefined && raw.$ref === undefined && !copyOf(raw) && !hoistedValue(raw)) return undefined
    const id = this.read(raw).$ref as string
    return raw.$id !== undefined && !isUnnamedCopy(String(raw.$id)) && hoistedValue(raw) ? this.get(id)?.$ref : id
  }

  #read(input: Schema, base: Base): Schema {
    const written = plain(input)
    const copy = copyOf(written)
    const raw = copy?.schema ?? hoistedValue(written) ?? written
    if (typeof raw.$id !== 'string') return this.#normalise(raw, base)
    const known = this.#seen.get(raw)
    if (known) return { ...known }
    const [anchor, unnamed] = [raw.$id.startsWith('#'), isUnnamedCopy(raw.$id)]
    const id = unnamed ? raw.$id : anchor ? anchorId(raw.$id, base) : this.#target(raw.$id, base)
    const reference: Schema = { $ref: id, [IN_PLACE]: true }
    this.#seen.set(raw, reference)
    if (copy)
      this.sources.set(
        id,
        copy.sources.map((source) => this.idOf(source) as string),
      )
    const meaning = markerOf(written)?.meaning
    if (meaning) {
      const named = raw === written || written.$id === undefined ? undefined : this.#target(String(written.$id), base)
      this.marked.add({ id, meaning, target: meaning.of && this.idOf(meaning.of) }, named)
    } else this.marked.noteNamed(id, raw)
    const first = this.#raw.get(id)
    // Release 0.1.0 read no Zod, so its changes to a JSON Schema must not reach a Zod schema with the same id.
    if (first && sourceOf(raw) && !sourceOf(first)) {
      const other = this.#readApart(raw, id, base)
      this.namesakes.set(id, other.$ref as string)
      return other
    }
    // A clone of the schema, without its markers, may have come first.
    if (first === undefined || (holdsMarkers(raw) && !holdsMarkers(first) && sameJson(raw, first))) {
      this.#raw.set(id, raw)
      this.#schemas.set(id, this.#normalise(raw, anchor || unnamed ? base : { id, raw }))
      return { ...reference }
    }
    // `{ ...User, description }` is still User, with a note of its own at this place.
    for (const key of ANNOTATIONS) if (key in raw && !sameJson(raw[key], first[key])) reference[key] = raw[key]
    if (sameJson(without(raw, ...ANNOTATIONS), without(first, ...ANNOTATIONS))) return { ...reference }
    if (!sourceOf(raw)) this.conflicts.add(id)
    else {
      // Zod lets two schemas have one id, and neither refers to the other by it.
      this.ambiguous.add(id)
      return this.#readApart(raw, id, base)
    }
    return { ...reference }
  }

  /** Reads a schema whose id is taken under another, with the same name. */
  #readApart(raw: Schema, id: string, base: Base): Schema {
    const other = `${ANONYMOUS}${identities++}#/definitions/${defaultName(id)}`
    this.#seen.set(raw, { $ref: other, [IN_PLACE]: true })
    return this.#read({ ...raw, $id: other }, base)
  }

  #normalise(raw: Schema, base: Base): Schema {
    this.#readDefinitions(raw, base)
    let node = foldExclusiveBounds(mapChildren(unmarked(raw), (child) => this.#read(child, base)))
    if (RESOLVED.some((keyword) => keyword in node)) node = without(node, ...RESOLVED)
    if (TARGET in raw) node = { ...without(node, TARGET), ...this.#read((raw[TARGET] as () => Schema)(), base) }
    else if (typeof raw.$ref === 'string') node.$ref = this.#meant(this.#target(raw.$ref, base))
    else node[IDENTITY] = identities++
    if (raw.nullable !== true) return node
    return overridesRule(node) ? { ...withNull(node), [LENIENT_NULL]: true } : withNull(node)
  }

  /** A definition with an `$id` can be referred to from anywhere. The others are read when a pointer reaches them. */
  #readDefinitions(raw: Schema, base: Base): void {
    for (const inner of definitionsOf(raw)) {
      if (typeof inner.$id === 'string') this.#read(inner, base)
      else this.#readDefinitions(inner, base)
    }
  }

  #meant(id: string): string {
    return this.#raw.has(id) ? id : (this.aliases.get(id) ?? id)
  }

  #target(ref: string, base: Base): string {
    if (!ref.startsWith('#')) return absoluteId(ref, base)
    if (ref !== '#' && !ref.startsWith('#/')) {
      const anchored = locate(ref, base)?.value as Schema | undefined
      if (anchored === undefined || anchored.$id === ref) return anchorId(ref, base)
    }
    const component = definitionName(ref)
    if (component !== undefined && !locate(ref, base)) return component
    if (!this.#raw.has(base.id)) this.#raw.set(base.id, base.raw as Schema)
    return ref === '#' ? base.id : base.id + ref
  }

  /** Reads `Id#/pointer` on first use, because `Id` may be added after the schema that points into it. */
  #fragment(id: string): Schema | undefined {
    const [document, fragment] = splitReference(id)
    const raw = this.#raw.get(document)
    if (raw === undefined) return undefined
    const { value, base } = locate(fragment, { id: document, raw }) ?? {}
    if (!base) return this.#schemas.get(fragment)
    const target = typeof value === 'boolean' ? (value ? {} : { not: {} }) : value
    if (!isRecord(target)) return undefined
    const schema = this.#read(target, base)
    // Reading a schema whose `$id` is this anchor has stored it already.
    return cached(this.#schemas, id, () => schema)
  }
}

function plain(input: object): Schema {
  const schema = jsonSchemaOf(input)
  if (!schema && isStandard(input)) throw new SetupError(`A schema ${whyUnreadable(input)}.`)
  return schema ?? (input as Schema)
}

function anchorId(anchor: string, base: Base): string {
  return base.id.startsWith(ANONYMOUS) ? anchor : base.id + anchor
}
