import { type Alternative, alternativesReader } from '../../../../payloads/alternative.js'
import { Builder } from '../../../../payloads/builder.js'
import { seededRandom } from '../../../../payloads/random.js'
import { examplesOf } from '../../../../payloads/scalars.js'
import { itemsOf } from '../../../../schema/inspect.js'
import { pointerKeys } from '../../../../schema/json-pointer.js'
import { put, type Schema, sameJson } from '../../../../schema/schema.js'
import { definitionsOf } from '../../../../testing/payloads/generate.js'
import { pointerTo } from '../delta.js'
import type { Hints } from './hints.js'
import { candidatesFor, type Wording } from './scalars.js'

type Edit = readonly [pointer: string, value: unknown]

/** Another value at one place of the first input. */
export interface Variant {
  /** What has to be there for the place to exist, such as another branch of a union. */
  setting: readonly Edit[]
  edit: Edit
  kind: 'member' | 'other' | 'probe' | 'case'
}

export interface InputOptions {
  hints: Hints
  runsCode: boolean
  respells?: boolean
  wording: Wording
  /** Whether the first input has optional fields. If not, each is a variant. */
  full: boolean
  fits(schema: Schema, value: unknown): boolean
}

interface Place {
  pointer: string
  setting: readonly Edit[]
  /** The objects and lists around it. */
  around: readonly Alternative[]
  /** Whether the changes name it or something around it. */
  isNamed: boolean
}

const MAX_DEPTH = 8
/** Past this many values, an input gets no field that is optional and that the changes do not name. */
const BUDGET = 60
/** Past this many, it gets only what is required. */
const LIMIT = 1500

/** One readable value of a self-contained schema, and ways to vary it. Whether they are valid is yet to be seen. */
export class Inputs {
  readonly first: unknown
  readonly variants: Variant[] = []
  readonly #builder: Builder
  readonly #options: InputOptions
  #count = 0

  constructor(schema: Schema, options: InputOptions) {
    this.#builder = new Builder(alternativesReader(definitionsOf(schema)), seededRandom(1, ''))
    this.#options = options
    this.first = this.#value(schema, { pointer: '', setting: [], around: [], isNamed: false })
  }

  #vary({ pointer, setting }: Place, value: unknown, kind: Variant['kind'] = 'other'): void {
    this.variants.push({ setting, edit: [pointer, value], kind })
  }

  #value(schema: Schema, place: Place): unknown {
    const { pointer, setting, around, isNamed } = place
    const [first, ...others] = this.#builder.alternatives(schema)
    if (!first || around.length > MAX_DEPTH || this.#count++ > LIMIT) return this.#builder.value(schema, 'least')
    const value = this.#valueOf(first, place)
    for (const example of this.#options.respells ? examplesOf(first) : []) this.#vary(place, example, 'member')
    for (const other of isNamed || around.length < 3 ? others : []) {
      // The variants inside a branch need the branch, which is whole only after them.
      const branch: [string, unknown] = [pointer, undefined]
      branch[1] = this.#valueOf(other, { ...place, setting: [...setting, branch] })
      if (branch[1] !== undefined) this.#vary(place, branch[1], 'member')
    }
    return value
  }

  #valueOf(schema: Alternative, place: Place): unknown {
    if (schema.type === 'object' && !schema.enum) return this.#object(schema, place)
    if (schema.type === 'array' && !schema.enum) return this.#array(schema, place)
    const fits = (value: unknown): boolean => value !== undefined && this.#options.fits(schema, value)
    const name = pointerKeys(place.pointer.replace(/\/0\b/g, '').replace(/\/(?=\d)/g, '')).at(-1) ?? ''
    const { first, others, probes, cases } = candidatesFor(schema, { ...this.#options, name, index: this.#count, fits })
    const value = first.find(fits)
    const kind = schema.enum || schema.type === 'boolean' ? 'member' : 'other'
    for (const other of new Set(others)) if (!sameJson(other, value) && fits(other)) this.#vary(place, other, kind)
    if (!this.#options.runsCode || !(place.isNamed || place.around.length === 0)) return value
    for (const probe of new Set(probes)) if (fits(probe)) this.#vary(place, probe, 'probe')
    for (const text of new Set(cases)) if (fits(text)) this.#vary(place, text, 'case')
    return value
  }

  #inside(schema: Alternative, place: Place, key: string | number): Place {
    const isNamed = place.isNamed || this.#options.hints.words.has(String(key))
    return { ...place, pointer: pointerTo(place.pointer, key), around: [...place.around, schema], isNamed }
  }

  #object(schema: Alternative, place: Place): unknown {
    const { hints, full } = this.#options
    const object: Record<string, unknown> = {}
    const fields = this.#builder.fields(schema)
    // An object inside one of its kind needs no variants of its own, and nothing optional that leads further down.
    if (place.around.some((outer) => sameJson(outer, schema))) return this.#builder.valueOf(schema, 'least')
    // Named fields go first, so that the limits leave them in.
    for (const [name, field] of fields.toSorted(
      ([a], [b]) => Number(hints.words.has(b)) - Number(hints.words.has(a)),
    )) {
      const inner = this.#inside(schema, place, name)
      const required = schema.required?.includes(name) ?? false
      const isWanted = hints.words.has(name) ? this.#count < LIMIT : this.#count < BUDGET && place.around.length < 4
      if (!required && !isWanted) continue
      if (!required && !full) {
        const added: [string, unknown] = [inner.pointer, undefined]
        added[1] = this.#value(field, { ...inner, setting: [...inner.setting, added] })
        this.#vary(inner, added[1])
        continue
      }
      const value = this.#value(field, inner)
      if (value !== undefined) put(object, name, value)
      if (value !== undefined && !required) this.#vary(inner, undefined)
    }
    return object
  }

  #array(schema: Alternative, place: Place): unknown {
    const { tuple, rest = {} } = itemsOf(schema)
    const item = (index: number): unknown => this.#value(tuple[index] ?? rest, this.#inside(schema, place, index))
    const items = Array.from({ length: Math.max(tuple.length, Number(schema.minItems ?? 0), 1) }, (_, index) =>
      item(index),
    )
    if (items.includes(undefined)) return []
    this.#vary(place, [])
    if (tuple.length > 0 || !(place.isNamed || place.around.length < 3)) return items
    // A second item shows order, and which one is picked. Its own variants would repeat those of the first.
    const { length } = this.variants
    const second = item(items.length)
    this.variants.length = length
    if (second !== undefined) this.#vary(place, [...items, second])
    return items
  }
}
