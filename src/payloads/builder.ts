import { cached } from '../cached.js'
import { intersectionOf, itemsOf, othersOf } from '../schema/inspect.js'
import { isRecord, own, put, type Schema, sameJson } from '../schema/schema.js'
import type { Alternative, Alternatives } from './alternative.js'
import { pick, type Random } from './random.js'
import { plainScalar, randomScalar } from './scalars.js'

/** How much a value holds: only what is required, every optional field too, or a random share. */
export type Size = 'least' | 'most' | 'random'

/** Below this depth values hold only what is required. */
const OPTIONAL_DEPTH = 5
/** So that a schema which reaches hundreds of others still gives a payload of a readable size. */
const OPTIONAL_BUDGET = 300
const MAX_HEIGHT = 40
const ATTEMPTS = 10

/** Builds values of a schema. A result of `undefined` means that it found none. */
export class Builder {
  readonly alternatives: Alternatives
  random: Random
  readonly #least = new WeakMap<Alternative, unknown>()
  /** Whether an alternative has a value of each height. */
  readonly #heights = new WeakMap<Alternative, boolean[]>()
  #depth = 0
  #budget = 0

  constructor(alternatives: Alternatives, random: Random) {
    this.alternatives = alternatives
    this.random = random
  }

  value(schema: Schema, wanted: Size): unknown {
    const size = this.#allowed(wanted)
    const alternatives = this.alternatives(schema)
    const preferred =
      size === 'random' ? pick(alternatives, this.random) : size === 'most' ? alternatives[0] : undefined
    // Taking the lowest alternative at every step is what leads out of a cycle.
    const lowest = alternatives.toSorted((a, b) => this.#height(a) - this.#height(b))
    for (const alternative of preferred ? [preferred, ...lowest] : lowest) {
      const value = this.valueOf(alternative, size)
      if (value !== undefined) return value
    }
    return undefined
  }

  valueOf(alternative: Alternative, wanted: Size): unknown {
    const { type } = alternative
    if (type !== 'object' && type !== 'array' && wanted === 'random') return randomScalar(alternative, this.random)
    if (this.#depth + this.#height(alternative) > MAX_HEIGHT) return undefined
    if (this.#depth === 0) this.#budget = OPTIONAL_BUDGET
    // A scalar has one plain value, whatever the size.
    const size = type === 'object' || type === 'array' ? this.#allowed(wanted) : 'least'
    if (size === 'least' && this.#least.has(alternative)) return this.#least.get(alternative)
    this.#depth++
    let value: unknown
    if (type === 'object') value = this.#object(alternative, size)
    else if (type === 'array') value = this.array(alternative, this.#count(alternative, size), size)
    else value = plainScalar(alternative)
    this.#depth--
    if (size === 'least' && value !== undefined) this.#least.set(alternative, value)
    return value
  }

  array(schema: Alternative, count: number, size: Size): unknown[] | undefined {
    const { tuple, rest = {} } = itemsOf(schema)
    const items: unknown[] = []
    while (items.length < count) {
      const contained = items.length === 0 && isRecord(schema.contains) ? intersectionOf(rest, schema.contains) : rest
      const itemSchema = tuple[items.length] ?? (contained as Schema)
      const repeats = (item: unknown): boolean =>
        schema.uniqueItems === true && items.some((one) => sameJson(one, item))
      let item = this.value(itemSchema, size)
      for (let attempt = 0; attempt < ATTEMPTS && repeats(item); attempt++) item = this.value(itemSchema, 'random')
      if (item === undefined || repeats(item)) break
      items.push(item)
    }
    return items.length < Number(schema.minItems ?? 0) ? undefined : items
  }

  /** The fields that an object may have, with one made-up name for each kind of entry of a record. */
  fields(schema: Alternative): [name: string, schema: Schema][] {
    const nameFor = (names: Schema): unknown => this.value(intersectionOf({ type: 'string' }, names), 'least')
    const others = othersOf(schema)
    const entries = [
      ...Object.entries(schema.patternProperties ?? {}).map(([pattern, entry]) => [nameFor({ pattern }), entry]),
      ...(others ? [[nameFor(isRecord(schema.propertyNames) ? (schema.propertyNames as Schema) : {}), others]] : []),
      ...(schema.required ?? []).map((name) => [name, others ?? {}]),
    ] as [string | undefined, Schema][]
    const fields = new Map(Object.entries(schema.properties ?? {}))
    for (const [name, entry] of entries) if (name !== undefined && !fields.has(name)) fields.set(name, entry)
    return [...fields]
  }

  /** `object` with the fields that those it has depend on. */
  withDependents(schema: Alternative, object: Record<string, unknown>): Record<string, unknown> {
    for (const [name, needed] of Object.entries((schema.dependentRequired ?? {}) as Record<string, string[]>)) {
      if (!Object.hasOwn(object, name)) continue
      for (const other of needed.filter((each) => !Object.hasOwn(object, each))) {
        put(object, other, this.value(own(schema.properties, other) ?? {}, 'least'))
      }
    }
    return object
  }

  #allowed(wanted: Size): Size {
    return this.#depth === 0 || (this.#depth < OPTIONAL_DEPTH && this.#budget > 0) ? wanted : 'least'
  }

  /** How deep the flattest value nests. It passes `MAX_HEIGHT` when every value needs another of its kind inside. */
  #height(alternative: Alternative): number {
    let height = 0
    while (height <= MAX_HEIGHT && !this.#endsWithin(alternative, height)) height++
    return height
  }

  #endsWithin(schema: Alternative, height: number): boolean {
    if (schema.type !== 'object' && schema.type !== 'array') return true
    if (height === 0) return false
    const known = cached(this.#heights, schema, () => [])
    const { tuple, rest } = itemsOf(schema)
    const needed = (): Schema[] =>
      schema.type === 'object'
        ? (schema.required ?? []).map((name) => own(schema.properties, name) ?? {})
        : [...tuple, ...(rest ? [rest] : [])].slice(0, Number(schema.minItems ?? 0))
    known[height] ??= needed().every((inner) =>
      this.alternatives(inner).some((one) => this.#endsWithin(one, height - 1)),
    )
    return known[height]
  }

  #object(schema: Alternative, size: Size): Record<string, unknown> | undefined {
    const object: Record<string, unknown> = {}
    let lacking = Number(schema.minProperties ?? 0) - (schema.required?.length ?? 0)
    for (const [name, field] of this.fields(schema)) {
      const required = schema.required?.includes(name) ?? false
      const wanted = size === 'most' || (size === 'random' && this.random() < 0.5)
      // A field with few members is likely the tag that tells this branch from the others.
      const isTag =
        schema.exclusive === true && this.alternatives(field).every((each) => each.enum || each.type === 'null')
      if (!required && !isTag && lacking-- <= 0 && !(wanted && this.#budget-- > 0)) continue
      const value = this.value(field, size)
      if (value !== undefined) put(object, name, value)
      else if (required) return undefined
    }
    return this.withDependents(schema, object)
  }

  #count(schema: Alternative, size: Size): number {
    const least = Math.max(Number(schema.minItems ?? 0), schema.contains ? 1 : 0)
    const wanted = { least, most: itemsOf(schema).tuple.length || 1, random: Math.floor(this.random() * 4) }[size]
    return Math.max(least, Math.min(wanted, Number(schema.maxItems ?? wanted)))
  }
}
