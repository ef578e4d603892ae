import { canonical, type JsonObject } from './json.js'

/** Directions of data, as bits. A change that narrows a schema breaks requests; one that widens it, responses. */
export const NEITHER = 0
export const REQUEST = 1
export const RESPONSE = 2
export const BOTH = 3

/** The directions that break when a keyword goes from one value to another. `undefined` is unset. */
type Rule = (before: unknown, after: unknown) => number

const constraint: Rule = (before, after) => {
  if (before === undefined) return REQUEST
  return after === undefined ? RESPONSE : BOTH
}
const lowerBound: Rule = (before, after) =>
  Number(after ?? -Infinity) > Number(before ?? -Infinity) ? REQUEST : RESPONSE
const upperBound: Rule = (before, after) =>
  Number(after ?? Infinity) < Number(before ?? Infinity) ? REQUEST : RESPONSE

const WIDER_FORMAT = new Map<unknown, string>([
  ['int32', 'int64'],
  ['float', 'double'],
  ['uri', 'uri-reference'],
])
const format: Rule = (before, after) => {
  if (before === undefined || after === undefined) return constraint(before, after)
  if (WIDER_FORMAT.get(before) === after) return RESPONSE
  return WIDER_FORMAT.get(after) === before ? REQUEST : BOTH
}

const multipleOf: Rule = (before, after) => {
  if (typeof before !== 'number' || typeof after !== 'number') return constraint(before, after)
  if (Number.isInteger(after / before)) return REQUEST
  return Number.isInteger(before / after) ? RESPONSE : BOTH
}

/** Every keyword that is structure and holds no schema. Descriptions, examples and extensions are left out. */
const RULES = new Map<string, Rule>(
  Object.entries({
    minimum: lowerBound,
    exclusiveMinimum: lowerBound,
    minLength: lowerBound,
    minItems: lowerBound,
    minProperties: lowerBound,
    minContains: lowerBound,
    maximum: upperBound,
    exclusiveMaximum: upperBound,
    maxLength: upperBound,
    maxItems: upperBound,
    maxProperties: upperBound,
    maxContains: upperBound,
    multipleOf,
    format,
    pattern: constraint,
    uniqueItems: constraint,
    contentEncoding: constraint,
    contentMediaType: constraint,
    dependentRequired: constraint,
    // A client that left the field out now gets other behaviour.
    default: (before) => (before === undefined ? NEITHER : REQUEST),
    deprecated: () => NEITHER,
    readOnly: (before) => (before === undefined ? REQUEST : NEITHER),
    writeOnly: (before) => (before === undefined ? RESPONSE : NEITHER),
  } satisfies Record<string, Rule>),
)

/** Keywords about the place where a schema is used, which hold for a reference or a union as a whole. */
export const USE_KEYWORDS: ReadonlySet<string> = new Set(['default', 'deprecated', 'readOnly', 'writeOnly'])

/** Values that say no more than leaving the keyword out. */
const NEUTRAL = new Map<string, unknown>(
  Object.entries({
    minLength: 0,
    minItems: 0,
    minProperties: 0,
    uniqueItems: false,
    deprecated: false,
    readOnly: false,
    writeOnly: false,
    exclusiveMinimum: false,
    exclusiveMaximum: false,
  }),
)

/** OpenAPI 3.0 spells an exclusive bound as a flag beside the inclusive one. */
export const EXCLUSIVE_BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const

export function isKeyword(name: string): boolean {
  return RULES.has(name)
}

export function readKeywords(schema: JsonObject): Map<string, unknown> {
  const keywords = new Map<string, unknown>()
  for (const name of Object.keys(schema)) {
    if (RULES.has(name) && schema[name] !== NEUTRAL.get(name) && schema[name] !== undefined) {
      keywords.set(name, schema[name])
    }
  }
  for (const [exclusive, inclusive] of EXCLUSIVE_BOUNDS) {
    if (schema[exclusive] !== true) continue
    if (keywords.has(inclusive)) keywords.set(exclusive, keywords.get(inclusive))
    else keywords.delete(exclusive)
    keywords.delete(inclusive)
  }
  return keywords
}

export function keywordBreaks(name: string, before: unknown, after: unknown): number {
  return RULES.get(name)?.(before, after) ?? BOTH
}

/** The value in force when two parts of an intersection set one keyword. */
export function intersectKeyword(name: string, first: unknown, second: unknown): unknown {
  if (first === undefined) return second
  if (USE_KEYWORDS.has(name) || canonical(first) === canonical(second)) return first
  const breaks = keywordBreaks(name, first, second)
  if (breaks === BOTH) return [first, second].flat().sort()
  return breaks === REQUEST ? second : first
}
