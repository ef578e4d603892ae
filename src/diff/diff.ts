import type { Entry } from '../versions/entry.js'
import { compareOperations } from './compare-operations.js'
import { compareShapes } from './compare-shapes.js'
import { Comparison } from './comparison.js'
import { placeOf } from './finding.js'
import { BOTH, REQUEST, RESPONSE } from './keywords.js'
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
  const comparison = new Comparison(Source.ofSchema(older, 'older'), Source.ofSchema(newer, 'newer'))
  comparison.use('older', older, directions)
  comparison.use('newer', newer, directions)
  const place = placeOf({ label: 'The schema', directions })
  compareShapes(comparison, place, comparison.older.read(older), comparison.newer.read(newer))
  comparison.compareNamed()
  return toDiff(comparison)
}

export function compareDocuments(older: unknown, newer: unknown): Comparison {
  const comparison = new Comparison(Source.ofDocument(older, 'older'), Source.ofDocument(newer, 'newer'))
  compareOperations(comparison)
  comparison.compareNamed()
  return comparison
}

function toDiff(comparison: Comparison): Diff {
  return { entries: [...new Set(comparison.entries().values())] }
}
