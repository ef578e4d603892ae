import { cached } from '../../cached.js'
import { alternativesReader } from '../../payloads/alternative.js'
import { Builder, type Size } from '../../payloads/builder.js'
import type { Random } from '../../payloads/random.js'
import { fake, type Limits } from '../../payloads/scalars.js'
import { type Lookup, own, type Schema } from '../../schema/schema.js'
import { edgesAt, type Place, placesOf, type Walk } from './edges.js'

export interface GenerateOptions {
  accepts(value: unknown): boolean
  limits: Limits
  /** How many random values follow the edges. */
  samples: number
}

/** A place, with each of its edges that makes a valid payload. */
export interface Visit extends Place {
  edges: { value: unknown; payload: unknown }[]
  /** No value could be made for it, valid or not. */
  isBarren: boolean
}

export interface Generated {
  /** Distinct and valid, the plainest first. They share parts, so copy before editing. */
  payloads: unknown[]
  /** The length of each as JSON. */
  sizes: Map<unknown, number>
  visits: Visit[]
}

const DEFINITIONS = '#/definitions/'
const FALLBACK_ATTEMPTS = 50

/** `whole` gives the schema in a form that needs no other, for a last resort. */
export function generate(
  root: Schema,
  whole: () => Schema,
  { builder, follows }: Omit<Walk, 'around'>,
  { accepts, limits, samples }: GenerateOptions,
): Generated {
  const known = new Map<string, unknown>()
  const offer = (value: unknown): unknown =>
    value === undefined ? undefined : cached(known, JSON.stringify(value), () => (accepts(value) ? value : undefined))
  const visit = (around: Size): Visit[] => {
    const walk = { builder, follows, around }
    return Array.from(placesOf(root, walk), (place) => {
      const all = edgesAt(place, walk, limits).map((value) => ({ value, payload: offer(place.wrap(value)) }))
      const edges = all.filter(({ payload }) => payload !== undefined)
      return Object.assign(place, { edges, isBarren: all.length === 0 })
    })
  }
  const valid = (): unknown[] => [...known.values()].filter((payload) => payload !== undefined)

  const visits = visit('least')
  // Under `oneOf`, a value with nothing optional often fits two branches, and so is valid in none.
  if (!accepts(builder.value(root, 'least'))) visits.push(...visit('most'))
  for (let count = 0; count < samples; count++) offer(builder.value(root, 'random'))
  const schema = valid().length === 0 ? whole() : undefined
  for (let count = 0; schema && count < FALLBACK_ATTEMPTS && valid().length === 0; count++) {
    offer(fake(schema, Math.floor(builder.random() * 2 ** 31)))
  }
  return { payloads: valid(), sizes: new Map([...known].map(([text, payload]) => [payload, text.length])), visits }
}

/** The payloads of a self-contained schema, at all its edges. */
export function generatePayloads(schema: Schema, options: GenerateOptions & { random: Random }): unknown[] {
  const alternatives = alternativesReader(definitionsOf(schema))
  return generate(schema, () => schema, { builder: new Builder(alternatives, options.random) }, options).payloads
}

/** Follows the references of a self-contained schema. */
export function definitionsOf(schema: Schema): Lookup {
  const definitions = schema.definitions as Record<string, Schema> | undefined
  return (ref) => own(definitions, ref.slice(DEFINITIONS.length))
}
