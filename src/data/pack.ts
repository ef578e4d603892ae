import type { VersionBundle } from '../bundle.js'
import { engineOf } from '../engine.js'
import { givenIdOf } from '../schema/markers/derived.js'
import { HEAD, LATEST } from '../versions/timeline.js'
import { describePath, listFaults } from './describe.js'
import { DataError, messageOf } from './errors.js'
import { checkDepth, defaultLimits } from './limits.js'
import { lostPaths } from './lost-paths.js'
import { isPacked, mapDocuments, type PackedDocument, readLabel } from './packed.js'
import { StoredSchema } from './stored-schema.js'
import { requestedVersion } from './stored-version.js'

export interface PackOptions {
  /** The version to store, such as the one that every running release knows. The default is `'latest'`. */
  version?: string
}

/**
 * Labels a value of head for storage. It refuses a value that `unpack` would not give back whole.
 *
 * @example
 * pack(versions, User, { username: 'ada' }) // { $type: 'User', $version: '2025-06-01', data: { username: 'ada' } }
 */
export function pack(
  versions: VersionBundle,
  schema: object | string,
  value: unknown,
  { version = LATEST }: PackOptions = {},
): PackedDocument {
  const stored = StoredSchema.of(versions, schema)
  const $version = requestedVersion(versions, version)
  if ($version === HEAD) {
    throw new DataError('API_DATA_BAD_OPTION', 'Head changes with each release, so pack at a version instead.')
  }
  const $type = nameToStore(versions, stored, $version)
  const original = stored.migrator(HEAD, HEAD)(stored.plain(value))
  return { $type, $version, data: downWithoutLoss(stored, original, $version) }
}

/** Takes a valid value of head to a version, and proves by the way back that the version holds all of it. */
export function downWithoutLoss(stored: StoredSchema, value: unknown, version: string): unknown {
  if (stored.timeline.stageOf(version) === 0) return value
  const refusal = `${stored.nameAt(version)} at ${version} cannot hold this value.`
  let data: unknown
  let reopened: unknown
  try {
    data = stored.mover(HEAD, version)(value)
    reopened = stored.migrator(version, HEAD)(data)
  } catch (cause) {
    throw new DataError('API_DATA_WOULD_LOSE', `${refusal} ${messageOf(cause)}`, { cause })
  }
  const lost = lostPaths(value, reopened)
  if (!lost) return data
  throw new DataError('API_DATA_WOULD_LOSE', `${refusal} It would lose ${listFaults(lost.map(describePath))}.`)
}

/**
 * The value of a document in head, validated, however old the document is. With `schema` the document must be of that
 * schema, which the bundle then need not list.
 *
 * @example
 * unpack(versions, { $type: 'User', $version: '2024-01-01', data: { login: 'ada' } }) // { username: 'ada' }
 */
export function unpack<Value = unknown>(versions: VersionBundle, document: unknown, schema?: object | string): Value {
  if (!isPacked(document)) {
    throw new DataError(
      'API_DATA_NOT_PACKED',
      'The value is not a packed document, which is an object with "$type", "$version" and "data". For data with no label, use versions.migrate or detectVersion.',
    )
  }
  const { stored, version } = readLabel(versions, document, schema ? StoredSchema.of(versions, schema) : undefined)
  return stored.migrator(version, HEAD)(stored.plain(document.data, version)) as Value
}

/**
 * A copy of any data with each document in it unpacked, at any depth and inside other documents too.
 *
 * @example
 * const { payload: user } = unpackAll(versions, { attempts: 2, payload: pack(versions, User, ada) })
 */
export function unpackAll<Value = unknown>(versions: VersionBundle, data: unknown): Value {
  checkDepth(data, defaultLimits.maxDepth)
  const open = (document: PackedDocument): unknown => {
    const extra = Object.keys(document).find((key) => !['$type', '$version', 'data'].includes(key))
    if (extra === undefined) return mapDocuments(unpack(versions, document), open)
    throw new DataError(
      'API_DATA_WOULD_LOSE',
      `A document has the key ${JSON.stringify(extra)} beside its data, which has no place once it is unpacked. Open it with unpack.`,
    )
  }
  return mapDocuments(data, open) as Value
}

function nameToStore(versions: VersionBundle, stored: StoredSchema, version: string): string {
  const id = givenIdOf(stored.node)
  if (id === undefined) {
    throw new DataError('API_DATA_UNKNOWN_SCHEMA', 'A document records the name of its schema. Give the schema an $id.')
  }
  const name = stored.nameAt(version)
  const owner = engineOf(versions).history.shapes.idAt(name, stored.timeline.stageOf(version))
  if (owner === id) return name
  throw new DataError(
    'API_DATA_UNKNOWN_SCHEMA',
    `The schemas ${id} and ${owner} are both named ${JSON.stringify(name)} at ${version}. Give one another name.`,
  )
}
