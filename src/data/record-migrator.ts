import type { VersionBundle } from '../bundle.js'
import { after, inTurn, type Maybe } from '../migration/maybe.js'
import { HEAD } from '../versions/timeline.js'
import { detect } from './detect.js'
import { DataError } from './errors.js'
import { downWithoutLoss } from './pack.js'
import { isPacked, mapDocuments, type PackedDocument, readLabel } from './packed.js'
import { StoredSchema } from './stored-schema.js'
import { requestedVersion } from './stored-version.js'

/** Takes one record of plain data to the target version, and tells which version it was in. */
export type RecordMigrator = (record: unknown) => Maybe<{ value: unknown; from: string }>

export interface Course {
  /** The version of records that have no label, or `detect`. Without it, each record must hold packed documents. */
  from?: string | undefined
  to: string
  unique: boolean
}

export const DETECT = 'detect'

/** Settles everything that does not depend on the record, so that a wrong option fails before the first is read. */
export function recordMigrator(
  versions: VersionBundle,
  schema: object | string | undefined,
  course: Course,
): RecordMigrator {
  const stored = schema === undefined ? undefined : StoredSchema.of(versions, schema)
  const to = requestedVersion(versions, course.to)
  const packed = packedMigrator(versions, stored, to)
  if (stored === undefined || course.from === undefined) return packed
  if (course.from === DETECT) {
    return (record) => {
      if (isPacked(record)) return packed(record)
      const { value, version } = detect(stored, record, course.unique ? to : undefined)
      return after(stored.mover(version, to, true)(value), (moved) => ({ value: moved, from: version }))
    }
  }
  const from = requestedVersion(versions, course.from)
  const migrate = stored.migrator(from, to, true)
  return (record) => (isPacked(record) ? packed(record) : after(migrate(record), (value) => ({ value, from })))
}

/** Brings each document in a record to the target, and leaves it packed, so that the store keeps its labels. */
function packedMigrator(versions: VersionBundle, expected: StoredSchema | undefined, to: string): RecordMigrator {
  return (record) => {
    let from: string | undefined
    const repack = (document: PackedDocument): Maybe<PackedDocument> => {
      const { stored, version } = readLabel(versions, document, document === record ? expected : undefined)
      const { timeline } = stored
      from ??= version
      // Head is no label. The nearest is the latest version, or a preview that the document already has.
      const isAhead = timeline.stageOf(version) < timeline.stageOf(timeline.latest.value)
      const $version = to !== HEAD ? to : isAhead ? version : timeline.latest.value
      // Head may keep a field that the latest version lacks, and the document must open as it did before.
      const data =
        to === HEAD && version !== $version
          ? after(stored.migrator(version, HEAD, true)(document.data), (head) =>
              downWithoutLoss(stored, head, $version),
            )
          : stored.migrator(version, $version, true)(document.data)
      const repacked = after(data, (moved) => mapDocumentsInTurn(moved, repack))
      return after(repacked, (whole) => ({ ...document, $type: stored.nameAt($version), $version, data: whole }))
    }
    const value = mapDocumentsInTurn(record, repack)
    if (from !== undefined) return after(value, (whole) => ({ value: whole, from: from as string }))
    throw new DataError(
      'API_DATA_NOT_PACKED',
      'The record holds no packed document. For records with no label, pass --schema, and --from with a version or "detect".',
    )
  }
}

/** `mapDocuments`, for an `open` that may wait. */
function mapDocumentsInTurn(value: unknown, open: (document: PackedDocument) => Maybe<PackedDocument>): Maybe<unknown> {
  const found: [document: PackedDocument, place: object][] = []
  const mapped = mapDocuments(value, (document) => {
    const place = {}
    found.push([document, place])
    return place
  })
  const opened = inTurn(found, ([document, place]) =>
    after(open(document), (result) => void Object.defineProperties(place, Object.getOwnPropertyDescriptors(result))),
  )
  return after(opened, () => mapped)
}
