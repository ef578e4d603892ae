import { own, type Schema } from '../../schema/schema.js'
import { Builder } from './builder.js'
import { edgesOf } from './edges.js'
import type { Random } from './random.js'
import { fake, type Limits } from './scalars.js'

export interface GenerateOptions {
  accepts(value: unknown): boolean
  limits: Limits
  /** How many random values follow the edges. */
  samples: number
  random: Random
}

const DEFINITIONS = '#/definitions/'
const FALLBACK_ATTEMPTS = 50

/** Distinct valid values of a self-contained schema, the plainest first. They share parts, so copy before editing. */
export function generatePayloads(schema: Schema, { accepts, limits, samples, random }: GenerateOptions): unknown[] {
  const definitions = schema.definitions as Record<string, Schema> | undefined
  const builder = new Builder((ref) => own(definitions, ref.slice(DEFINITIONS.length)), random)
  const seen = new Set<string>()
  const payloads: unknown[] = []
  const offer = (value: unknown): void => {
    const text = JSON.stringify(value)
    if (value === undefined || seen.has(text)) return
    seen.add(text)
    if (accepts(value)) payloads.push(value)
  }

  for (const value of edgesOf(schema, builder, limits, 'least')) offer(value)
  // Under `oneOf`, a value with nothing optional often fits two branches, and so is valid in none.
  if (!accepts(builder.value(schema, 'least')))
    for (const value of edgesOf(schema, builder, limits, 'most')) offer(value)
  for (let count = 0; count < samples; count++) offer(builder.value(schema, 'random'))
  for (let count = 0; count < FALLBACK_ATTEMPTS && payloads.length === 0; count++) {
    offer(fake(schema, Math.floor(random() * 2 ** 31)))
  }
  return payloads
}
