import { cached } from '../cached.js'
import { branchesOf, fieldNames, unionKeyword } from './inspect.js'
import { isUnnamedCopy } from './markers/derived.js'
import { IN_PLACE, isRecord, type JsonSchema, type Lookup, merged, type Schema, without } from './schema.js'
import { mapChildren, visitSchemas } from './walk.js'

/** The named schemas of one version, and how each is shown. */
export interface View {
  lookup: Lookup
  nameOf(id: string): string
  /** The last word on a node before it is written out. */
  finish(node: Schema): Schema
}

/** A named schema that would expand to more nodes than this stays a reference. */
const INLINE_LIMIT = 1500

/** Whether a reference gives way to its schema. */
type Inline = (reference: Schema & { $ref: string }) => boolean

/** Writes `schema` with each reference replaced by what `link` returns for it. */
function write(schema: Schema, view: View, link: (reference: Schema & { $ref: string }) => Schema): Schema {
  const node = mapChildren(withTrueDiscriminator(view.finish(schema), view), (child) => write(child, view, link))
  const { $ref } = node
  if ($ref !== undefined) return merged(link({ ...node, $ref }), without(node, '$ref'))
  const [only, ...others] = branchesOf(node)
  if (!only || others.length > 0 || node.properties || node.discriminator) return node
  return merged(only, without(node, unionKeyword(node) as string, ...Object.getOwnPropertySymbols(node)))
}

/** A change can rename the field or the schemas that a discriminator names. It is only a hint, so it gives way. */
function withTrueDiscriminator(node: Schema, view: View): Schema {
  const { discriminator } = node
  if (!isRecord(discriminator)) return node
  const branches = branchesOf(node).filter((branch) => branch.type !== 'null')
  const field = String(discriminator.propertyName)
  if (!branches.every((branch) => fieldNames(branch, view.lookup).has(field))) return without(node, 'discriminator')
  const names = branches.flatMap(({ $ref }) => ($ref === undefined ? [] : [view.nameOf($ref)]))
  const mapped = Object.values(isRecord(discriminator.mapping) ? discriminator.mapping : {})
  const holds = mapped.every((target) => names.includes(String(target).split('/').at(-1) as string))
  return holds ? node : { ...node, discriminator: without(discriminator, 'mapping') }
}

/** Gives each id a name that no other has, and that needs no escaping in a reference. */
function namer(view: View): (id: string) => string {
  const names = new Map<string, string>()
  const taken = new Set<string>()
  return (id) =>
    cached(names, id, () => {
      const wanted = view.nameOf(id).replace(/[^\w.-]|^(?=__proto__$)/g, '_')
      let name = wanted
      for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`
      taken.add(name)
      return name
    })
}

/** Writes schemas whose references point at `prefix` + name, and collects the named schemas that they reach. */
export class Linker {
  readonly #view: View
  readonly #prefix: string
  readonly #name: (id: string) => string
  readonly #linked = new Set<string>()
  readonly #written = new Map<string, Schema>()
  readonly #underWay = new Set<string>()

  constructor(view: View, prefix: string) {
    this.#view = view
    this.#prefix = prefix
    this.#name = namer(view)
  }

  write(schema: Schema, inline: Inline = () => false): Schema {
    return write(schema, this.#view, (reference) => {
      const id = reference.$ref
      const target = this.#view.lookup(id)
      if (target === undefined) return { $ref: id }
      if (isUnnamedCopy(id) && !this.#underWay.has(id)) return this.#writeCopy(id, target, inline)
      if (inline(reference)) return this.write(target, inline)
      this.#linked.add(id)
      return { $ref: this.#prefix + this.#name(id) }
    })
  }

  /** A marked copy with no name stays where it was written, unless a path has led it back into itself. */
  #writeCopy(id: string, copy: Schema, inline: Inline): Schema {
    this.#underWay.add(id)
    const written = this.write(copy, inline)
    this.#underWay.delete(id)
    return written
  }

  /** The id behind each name that `definitions` gives. */
  ids(): Map<string, string> {
    return new Map([...this.#linked].map((id) => [this.#name(id), id]))
  }

  /** Every named schema that what was written so far reaches, by name. */
  definitions(inline?: Inline): Record<string, Schema> {
    for (const id of this.#linked) {
      cached(this.#written, this.#name(id), () => this.write(this.#view.lookup(id) as Schema, inline))
    }
    return Object.fromEntries(this.#written)
  }
}

/**
 * One schema that needs no other. It has no `$id`, because Ajv hands back the registered validator for a known
 * one. Named schemas are written in place; those on a cycle, and huge ones, go to `definitions`. With `asWritten`,
 * so do those that the user referred to, since compilers treat the defaults behind a `$ref` differently.
 */
export function selfContained(schema: Schema, view: View, asWritten = false): Schema {
  const fits = inlinable(view.lookup)
  const inline: Inline = (reference) => fits(reference.$ref) && (!asWritten || IN_PLACE in reference)
  const linker = new Linker(view, '#/definitions/')
  // The schema itself is written in place even when it is on a cycle.
  const target =
    schema.$ref === undefined || (asWritten && !(IN_PLACE in schema)) ? undefined : view.lookup(schema.$ref)
  const root = target
    ? merged(linker.write(target, inline), linker.write(without(view.finish(schema), '$ref'), inline))
    : linker.write(schema, inline)
  const definitions = linker.definitions(inline)
  return Object.keys(definitions).length === 0 ? root : { ...root, definitions }
}

function inlinable(lookup: Lookup): (id: string) => boolean {
  const sizes = new Map<string, number>()
  const sizeOf = (id: string): number => {
    const known = sizes.get(id)
    if (known !== undefined) return known
    // Meeting the id again while it is being measured means a cycle.
    sizes.set(id, Number.POSITIVE_INFINITY)
    let size = 0
    visitSchemas(lookup(id) ?? {}, (node) => {
      size += node.$ref === undefined ? 1 : sizeOf(node.$ref)
    })
    sizes.set(id, size)
    return size
  }
  return (id) => sizeOf(id) <= INLINE_LIMIT
}

/** A copy that holds JSON alone and shares nothing, for handing to users. */
export function toJsonSchema(schema: object): JsonSchema {
  return JSON.parse(JSON.stringify(schema, (_key, value) => (typeof value === 'bigint' ? Number(value) : value)))
}
