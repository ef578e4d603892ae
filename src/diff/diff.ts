import type { Entry } from '../versions/entry.js'
import { Comparison, type ComparisonOptions } from './comparison.js'
import { type Finding, placeOf } from './finding.js'
import { BOTH, REQUEST, RESPONSE } from './keywords.js'
import { compareOperations } from './operations/compare-operations.js'
import { compareShapes } from './schemas/compare-shapes.js'
import { Source } from './source.js'

/** What changed between two documents or schemas. Entries read forward in time, in a stable order. */
export interface Diff {
  entries: Entry[]
}

export interface DiffSchemasOptions {
  /** Whether clients send these values, receive them, or both (the default). It decides which entries are breaking. */
  direction?: 'request' | 'response' | 'both'
}

/**
 * The structural differences between two parsed OpenAPI 3.0 or 3.1 documents. An entry is breaking if a client written
 * for the older one could fail against the newer. Only local `$ref`s are followed; any other is compared as text.
 *
 * @example
 * const { entries } = diff(await app.apiVersions.openapi('2024-01-01'), await app.apiVersions.openapi('2025-06-01'))
 * const breaking = entries.filter((entry) => entry.breaking)
 */
export function diff(older: unknown, newer: unknown): Diff {
  return toDiff(compareDocuments(older, newer))
}

const DIRECTIONS = new Map(Object.entries({ request: REQUEST, response: RESPONSE, both: BOTH }))

/**
 * The structural differences between two JSON Schemas.
 *
 * @example
 * diffSchemas({ type: 'string' }, { type: 'string', maxLength: 10 }, { direction: 'request' }).entries[0].breaking // true
 */
export function diffSchemas(older: unknown, newer: unknown, { direction = 'both' }: DiffSchemasOptions = {}): Diff {
  const directions = DIRECTIONS.get(direction)
  if (directions === undefined) {
    throw new TypeError(`The direction must be "request", "response" or "both", not ${JSON.stringify(direction)}.`)
  }
  const comparison = compare(Source.ofSchema(older, 'older'), Source.ofSchema(newer, 'newer'), (run) => {
    run.usage.older.add(older, directions)
    run.usage.newer.add(newer, directions)
    compareShapes(run, placeOf({ label: 'The schema', directions }), run.older.read(older), run.newer.read(newer))
  })
  return toDiff(comparison)
}

export function compareDocuments(older: unknown, newer: unknown, options?: ComparisonOptions): Comparison {
  return compare(Source.ofDocument(older, 'older'), Source.ofDocument(newer, 'newer'), compareOperations, options)
}

/** A rename is a guess. If the two sides differ only by that guess, they are one contract, cut up in another way. */
function compare(
  older: Source,
  newer: Source,
  compareRoots: (comparison: Comparison) => void,
  options?: ComparisonOptions,
): Comparison {
  const run = (guessesRenames: boolean): Comparison => {
    const comparison = new Comparison(older, newer, { ...options, guessesRenames })
    compareRoots(comparison)
    comparison.compareNamed()
    return comparison
  }
  const isAboutNames = ({ edit }: Finding): boolean => edit?.type === 'implied' || edit?.type === 'name'
  const guessed = run(true)
  const { renamed, findings } = guessed
  if (renamed.size === 0 || findings.every(isAboutNames) || findings.some(({ edit }) => edit?.type === 'existence'))
    return guessed
  const literal = run(false)
  return literal.findings.every(isAboutNames) ? literal : guessed
}

function toDiff(comparison: Comparison): Diff {
  return { entries: [...new Set(comparison.entries().values())] }
}
