import { type Alternative, alternativesReader } from '../../payloads/alternative.js'
import { Builder } from '../../payloads/builder.js'
import { seededRandom } from '../../payloads/random.js'
import { examplesOf } from '../../payloads/scalars.js'
import { itemsOf } from '../../schema/inspect.js'
import { isRecord, type Lookup, own, put, type Schema } from '../../schema/schema.js'
import { readableScalars } from './readable.js'

/** What a value has to hold for a change to show in it. */
export interface Focus {
  /** The fields and members that the change names. */
  names: ReadonlySet<unknown>
  /** Which optional fields it has: those that are named, all near the top since code may read any, or none. */
  optional: 'named' | 'all' | 'none'
  /** What free text says. */
  text: string
  /** Gives a list of scalars a second item, which shows how a query separates them. */
  pairs?: boolean
}

interface Place {
  name: string
  /** What an example further out has here. */
  given: unknown
  /** The objects and lists around it. */
  around: readonly Alternative[]
}

const MAX_DEPTH = 8
/** Past this many values, a sample gets only what is required. */
const BUDGET = 1500
/** The optional fields that are kept to tell what an object is, at the top and where the change names it. */
const CONTEXT = 2

/** Makes readable values of the schemas of one stage, from their examples as far as those go. */
export class Sampler {
  readonly #builder: Builder
  #count = 0

  constructor(lookup: Lookup, finish: (node: Schema) => Schema) {
    this.#builder = new Builder(alternativesReader(lookup, finish), seededRandom(1, ''))
  }

  sample(schema: Schema, focus: Focus): unknown {
    this.#count = 0
    return this.#value(schema, focus, { name: '', given: undefined, around: [] })
  }

  #value(schema: Schema, focus: Focus, place: Place): unknown {
    const all = this.#builder.alternatives(schema)
    const [chosen] = all.length > 1 ? all.toSorted((a, b) => this.#mentions(b, focus) - this.#mentions(a, focus)) : all
    if (!chosen) return undefined
    const { name, given, around } = place
    const member = chosen.enum?.find((each) => focus.names.has(each))
    if (member !== undefined) return member
    if (chosen.enum || (chosen.type !== 'object' && chosen.type !== 'array')) {
      return readableScalars(chosen, name, focus.text, given)[0]
    }
    const isTooFar = around.length > MAX_DEPTH || around.includes(chosen) || this.#count++ > BUDGET
    if (isTooFar) return this.#builder.value(schema, 'least')
    const inside = { name, given: given ?? examplesOf(chosen)[0], around: [...around, chosen] }
    return chosen.type === 'object' ? this.#object(chosen, focus, inside) : this.#array(chosen, focus, inside)
  }

  /** How many of the names a branch has: as its members, its fields or their members. */
  #mentions(schema: Alternative, { names }: Focus): number {
    const fields = Object.entries(schema.properties ?? {})
    const inner = fields.flatMap(([, field]) => this.#builder.alternatives(field))
    const own = [...fields.map(([name]) => name), ...[schema, ...inner].flatMap((each) => each.enum ?? [])]
    return own.filter((name) => names.has(name)).length
  }

  #object(schema: Alternative, focus: Focus, { name: holder, given, around }: Place): unknown {
    const object: Record<string, unknown> = {}
    const isMap = Object.keys(schema.properties ?? {}).length === 0
    for (const [index, [name, field]] of this.#builder.fields(schema).entries()) {
      const written = isRecord(given) ? own(given, name) : undefined
      const isDeclared = own(schema.properties, name) !== undefined
      const isWanted =
        focus.names.has(name) ||
        (isDeclared ? focus.optional === 'all' && around.length < 3 : isMap) ||
        (isDeclared && (around.length === 1 || focus.names.has(holder)) && index < CONTEXT)
      if (!schema.required?.includes(name) && !(isWanted && focus.optional !== 'none')) continue
      const value = this.#value(field, focus, { name, given: written, around })
      if (value !== undefined) put(object, name, value)
    }
    return this.#builder.withDependents(schema, object)
  }

  #array(schema: Alternative, focus: Focus, { name, given, around }: Place): unknown {
    const { tuple, rest = {} } = itemsOf(schema)
    const least = Number(schema.minItems ?? 0)
    if (schema.uniqueItems && least > 1) return this.#builder.valueOf(schema, 'least')
    const length = Math.min(Math.max(tuple.length, least, 1), Number(schema.maxItems ?? Number.POSITIVE_INFINITY))
    const items = Array.from({ length }, (_, index) =>
      this.#value(tuple[index] ?? rest, focus, {
        name,
        given: Array.isArray(given) ? given[index] : undefined,
        around,
      }),
    )
    const [kind] = focus.pairs && items.length === 1 && schema.maxItems !== 1 ? this.#builder.alternatives(rest) : []
    const isScalar = kind && kind.type !== 'object' && kind.type !== 'array'
    if (isScalar) items.push(readableScalars(kind, name, focus.text, undefined).find((item) => item !== items[0]))
    return items.filter((item) => item !== undefined)
  }
}
