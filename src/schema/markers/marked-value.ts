import { cached } from '../../cached.js'
import { SetupError } from '../../errors.js'
import { isRecord, type Schema, sameJson } from '../schema.js'
import { TARGET } from '../standard/source.js'
import { isStandard } from '../standard/standard.js'
import { isUnnamedCopy, unnamedId } from './derived.js'
import { type Meaning, marked, markerOf, unmarked } from './markers.js'

/*
 * A marked value is one whose spelling depends on the version in a way that its schema cannot show, such as the name of
 * a field. The library hoists its schema as it does an unnamed copy, so that it has a history and steps of its own.
 */

/** A marked schema, as the library knows it. */
export interface MarkedValue {
  id: string
  meaning: Meaning
  /** The id of `meaning.of`, if it has one. */
  target: string | undefined
}

/** A schema like `schema` whose values have a meaning. */
export function markValue<Written extends object>(schema: Written, meaning: Meaning): Written {
  const { kind, of } = meaning
  if ('of' in meaning && !isRecord(of) && !isStandard(of) && (typeof of !== 'string' || of === '')) {
    const hint = of === undefined ? ' If it is declared later, or imported in a circle, name it by its $id.' : ''
    throw new SetupError(
      `${kind} needs a schema or an $id as its first argument, and got ${JSON.stringify(of)}.${hint}`,
    )
  }
  if (!isRecord(schema) && !isStandard(schema)) throw new SetupError(`${kind} needs the schema of the value to mark.`)
  return marked(schema, { meaning })
}

const hoisted = new WeakMap<Schema, Schema>()
/** The named schemas that were written with a marker, without it. */
const insides = new WeakSet<Schema>()
let variants = 0

/** A marked schema under an id of its own. A named one may have other uses, so the result only refers to it. */
export function hoistedValue(raw: Schema): Schema | undefined {
  const marker = markerOf(raw)
  if (!marker?.meaning) return undefined
  if (isUnnamedCopy(String(raw.$id))) return raw
  const isVariant = !sameJson(raw, marker.schema)
  return cached(hoisted, isVariant ? raw : (marker.schema as Schema), () => {
    const $id = isVariant ? `${unnamedId(marker)}.${++variants}` : unnamedId(marker)
    if (raw.$id === undefined) return { ...raw, $id }
    const named = unmarked(raw)
    insides.add(named)
    return { $id, $ref: String(raw.$id), [TARGET]: () => named }
  })
}

/** The marked schemas of a library. */
export class MarkedValues {
  readonly #values = new Map<string, MarkedValue>()
  /** For each named schema that was written with a marker, the ids of those uses. */
  readonly #uses = new Map<string, Set<string>>()
  /** The named schemas that were written without one. */
  readonly #plain = new Set<string>()

  /** `named` is the `$id` that it was written with. */
  add(value: MarkedValue, named: string | undefined): void {
    this.#values.set(value.id, value)
    if (named !== undefined) cached(this.#uses, named, () => new Set()).add(value.id)
  }

  noteNamed(id: string, raw: Schema): void {
    if (!insides.has(raw)) this.#plain.add(id)
  }

  isWrittenMarked(named: string): boolean {
    return this.#uses.has(named)
  }

  adopt(other: MarkedValues): void {
    for (const value of other.#values.values()) this.add(value, undefined)
    for (const [named, ids] of other.#uses) for (const id of ids) this.add(this.#values.get(id) as MarkedValue, named)
    for (const id of other.#plain) this.#plain.add(id)
  }

  /** A named schema that is only ever written with one marker has it itself, and so has every reference to it. */
  all(): Map<string, MarkedValue> {
    const all = new Map(this.#values)
    for (const [named, ids] of this.#uses) {
      const [only, ...others] = [...ids].map((id) => this.#values.get(id) as MarkedValue)
      if (!only || this.#plain.has(named) || others.some(({ meaning }) => meaning !== only.meaning)) continue
      for (const id of ids) all.delete(id)
      all.set(named, { ...only, id: named })
    }
    return all
  }
}
