import type { VersionBundle } from '../bundle.js'
import { engineOf } from '../engine.js'
import { isLiteral } from '../realm.js'
import { referenceOf } from '../schema/inspect.js'
import { isRecord, mapValues } from '../schema/schema.js'
import { didYouMean } from '../suggest.js'
import { DataError } from './errors.js'
import { StoredSchema } from './stored-schema.js'
import { labelledVersion } from './stored-version.js'

/**
 * A value with the label that lets any later release open it. The format never changes.
 *
 * @example
 * const document: PackedDocument = { $type: 'User', $version: '2024-01-01', data: { login: 'ada' } }
 */
export interface PackedDocument {
  /** The schema's name in that version. */
  $type: string
  /** The exact value of a version: never `head` or `latest`, whose meaning moves. */
  $version: string
  /** The value in that version's shape. */
  data: unknown
}

/**
 * Whether a value is a packed document, for a store that also holds older data with no label.
 *
 * @example
 * const user = isPacked(row) ? unpack(versions, row) : versions.migrate(User, row, { from: '2024-01-01' })
 */
export function isPacked(value: unknown): value is PackedDocument {
  return isRecord(value) && typeof value.$type === 'string' && typeof value.$version === 'string' && 'data' in value
}

/** The schema and the version that a document names. With `expected`, it must name that schema. */
export function readLabel(
  versions: VersionBundle,
  { $type, $version }: PackedDocument,
  expected?: StoredSchema,
): { stored: StoredSchema; version: string } {
  const { timeline, shapes } = engineOf(versions).history
  const version = labelledVersion(timeline, $version)
  if (expected?.nameAt(version) === $type) return { stored: expected, version }
  const stage = timeline.stageOf(version)
  const id = shapes.idAt($type, stage) ?? shapes.idAt($type, 0)
  const name = $type.slice(0, 200)
  if (expected && (id === undefined || id !== referenceOf(expected.node))) {
    const message = `The document holds ${JSON.stringify(name)}, not ${JSON.stringify(expected.nameAt(version))}.`
    throw new DataError('API_DATA_WRONG_SCHEMA', message)
  }
  if (id !== undefined) return { stored: StoredSchema.of(versions, id), version }
  const names = shapes.library.ids().map((each) => shapes.nameAt(each, stage))
  throw new DataError(
    'API_DATA_UNKNOWN_SCHEMA',
    `No schema is named ${JSON.stringify(name)} at ${version}.${didYouMean(name, names)} List it in the bundle's schemas, and if it was renamed, declare that with had({ name }).`,
  )
}

/** Replaces each document in plain data by what `open` returns, outermost first. */
export function mapDocuments(value: unknown, open: (document: PackedDocument) => unknown): unknown {
  if (isPacked(value)) return open(value)
  if (Array.isArray(value)) return value.map((item) => mapDocuments(item, open))
  const isPlain = isRecord(value) && (isLiteral(value) || Object.getPrototypeOf(value) === null)
  return isPlain ? mapValues(value, (inner) => mapDocuments(inner, open)) : value
}
