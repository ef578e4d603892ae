import { generateSync } from 'json-schema-faker'
import { jsonTypeOf } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import { visitSchemas } from '../schema/walk.js'
import type { Alternative } from './alternative.js'
import { pick, type Random, seededRandom } from './random.js'

/** The sizes and numbers on which a validator's answer turns: each bound, and what lies just past it. */
export interface Limits {
  lengths: number[]
  counts: number[]
  numbers: number[]
}

const MAX_LENGTH = 100_000
const RANDOM_LENGTH = 200
const MAX_COUNT = 1000
const FEW = 12
const TEXTS = ['', 'a', 'Two Words', ' ', '0', 'é 漢 😀']
const NUMBERS = [0, 1, -1, 0.5, 101, 2 ** 31, Number.MAX_SAFE_INTEGER]
/** The faker's own range ends today, which would make a seed give other payloads tomorrow. */
const DATES = { minDateTime: '1970-01-01T00:00:00Z', maxDateTime: '2040-01-01T00:00:00Z' }
const SCALAR_KEYWORDS = /^(type|format|pattern|multipleOf|(min|max)(imum|Length)|exclusiveM(in|ax)imum)$/
/** Formats of ajv-formats that the faker does not know. */
const FORMATS: Readonly<Record<string, string>> = {
  byte: 'YQ==',
  url: 'https://example.com/a',
  regex: '^a',
  'iso-date-time': '2024-01-31T12:00:00Z',
  'iso-time': '12:00:00Z',
  'json-pointer-uri-fragment': '#/a',
}

export function limitsOf(schemas: readonly Schema[]): Limits {
  const nodes: Schema[] = []
  for (const schema of schemas) {
    for (const root of [schema, ...Object.values(schema.definitions ?? {})])
      visitSchemas(root, (node) => nodes.push(node))
  }
  return limitsIn(nodes)
}

export function limitsIn(nodes: readonly Schema[]): Limits {
  const near = (...keywords: string[]): number[] => {
    const bounds = nodes.flatMap((node) => keywords.map((keyword) => node[keyword]))
    const values = bounds.flatMap((bound) => (typeof bound === 'number' ? [bound - 1, bound, bound + 1] : []))
    return [...new Set(values)].sort((a, b) => a - b)
  }
  return {
    lengths: near('minLength', 'maxLength').filter((length) => length >= 0 && length <= MAX_LENGTH),
    counts: near('minItems', 'maxItems').filter((count) => count >= 0 && count <= MAX_COUNT),
    numbers: near('minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'),
  }
}

/** The values that the schema's author wrote down. */
export function examplesOf(schema: Alternative): unknown[] {
  return [...((schema.examples ?? []) as unknown[]), schema.default].filter((example) => example !== undefined)
}

/** The plainest value of a scalar: an example if there is one, since a converter may need text that means something. */
export function plainScalar(schema: Alternative): unknown {
  if (schema.enum) return schema.enum[0]
  const plain = [
    ...examplesOf(schema),
    ...(schema.format === undefined ? ['a'.repeat(Math.max(1, Number(schema.minLength ?? 1))), 1, false] : [1]),
  ]
  return plain.find((value) => fits(schema, value)) ?? randomScalar(schema, seededRandom(0, `${schema.pattern}`))
}

export function randomScalar(schema: Alternative, random: Random): unknown {
  if (schema.enum) return pick(schema.enum, random)
  if (schema.type === 'null') return null
  const format = String(schema.format)
  if (schema.type === 'string' && Object.hasOwn(FORMATS, format)) return FORMATS[format]
  // Long texts are slow to make, and the edges hold one already.
  const maxLength = Math.min(Number(schema.maxLength), Number(schema.minLength ?? 0) + RANDOM_LENGTH)
  const bounded = schema.maxLength === undefined ? schema : { ...schema, maxLength }
  const keywords = Object.entries(bounded).filter(([keyword]) => SCALAR_KEYWORDS.test(keyword))
  const candidates = [0, 1, 2].map(() => Math.floor(random() * 2 ** 31))
  for (const seed of candidates) {
    const value = fake(Object.fromEntries(keywords), seed)
    if (fits(schema, value)) return value
  }
  return examplesOf(schema).find((example) => fits(schema, example))
}

/** What the faker makes of a schema, or nothing if it cannot read it. */
export function fake(schema: Schema, seed: number): unknown {
  try {
    return generateSync(schema as never, { ...DATES, seed, propAliases: { definitions: '$defs' } })
  } catch {
    return undefined
  }
}

/** The values of a scalar that are likeliest to upset a migration. */
export function scalarEdges(schema: Alternative, limits: Limits): unknown[] {
  if (schema.enum) return schema.enum
  if (schema.type === 'null') return [null]
  const plain = plainScalar(schema)
  const edges: unknown[] = [plain, ...examplesOf(schema), true, false, ...NUMBERS]
  edges.push(...extremes(limits.numbers.filter((number) => fits(schema, number))))
  // So few numbers are likely the keys of a table.
  const span = Number(schema.maximum) - Number(schema.minimum)
  if (schema.type === 'integer' && span <= FEW)
    for (let step = 0; step <= span; step++) edges.push(Number(schema.minimum) + step)
  if (typeof schema.multipleOf === 'number') {
    const step = schema.multipleOf
    const multiples = limits.numbers.flatMap((near) => [Math.floor(near / step) * step, Math.ceil(near / step) * step])
    edges.push(step, ...extremes(multiples.filter((number) => fits(schema, number))))
  }
  if (typeof plain === 'string') {
    // Padding either end keeps most formats and patterns true: an address grows at its start, a URL at its end.
    const resized = (length: number): string[] =>
      length <= plain.length
        ? [plain.slice(0, length)]
        : [plain.padEnd(length, plain.at(-1) ?? 'a'), plain.padStart(length, plain[0] ?? 'a')]
    const allowed = limits.lengths.filter((length) => within(length, schema.minLength, schema.maxLength))
    // A format or a pattern may end the range sooner, at a length that only trying can find.
    const lengths = (schema.format ?? schema.pattern) === undefined ? extremes(allowed) : allowed
    edges.push(...(schema.format === undefined ? TEXTS : []), ...lengths.flatMap(resized))
  }
  return [...new Set(edges)].filter((value) => fits(schema, value))
}

/** Whatever bound some number of a range breaks, one of its ends breaks too. */
export function extremes(numbers: readonly number[]): number[] {
  return numbers.length === 0 ? [] : [Math.min(...numbers), Math.max(...numbers)]
}

export function within(size: number, least: unknown, most: unknown): boolean {
  return size >= Number(least ?? 0) && size <= Number(most ?? size)
}

/** A quick test of one scalar, which spares building and validating a whole payload around it. */
export function fits(schema: Alternative, value: unknown): boolean {
  if (value === undefined) return false
  if (schema.type === 'integer' ? !Number.isInteger(value) : jsonTypeOf(value) !== schema.type) return false
  const bound = (keyword: string): number => Number(schema[keyword] ?? Number.NaN)
  if (typeof value === 'string') {
    // JSON Schema counts a surrogate pair as one character.
    const length = value.length - (value.match(/[\ud800-\udbff]/g)?.length ?? 0)
    return within(length, schema.minLength, schema.maxLength) && matches(schema.pattern, value)
  }
  if (typeof value !== 'number') return true
  const outside =
    value < bound('minimum') ||
    value > bound('maximum') ||
    value <= bound('exclusiveMinimum') ||
    value >= bound('exclusiveMaximum')
  return !outside && (schema.multipleOf === undefined || Number.isInteger(value / bound('multipleOf')))
}

function matches(pattern: unknown, text: string): boolean {
  return typeof pattern !== 'string' || new RegExp(pattern, 'u').test(text)
}
