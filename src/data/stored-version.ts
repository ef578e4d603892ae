import type { VersionBundle } from '../bundle.js'
import { engineOf } from '../engine.js'
import { didYouMean } from '../suggest.js'
import { readDate, readName } from '../versions/dates.js'
import { cleanVersion } from '../versions/resolve.js'
import { HEAD, LATEST, MAX_VERSION_LENGTH, type Timeline } from '../versions/timeline.js'
import { DataError, messageOf } from './errors.js'

/**
 * The version that a document's label names. Unlike a client's date, a label is never rounded: the writer knew a
 * version that this bundle does not, and so may have known other changes too.
 */
export function labelledVersion(timeline: Timeline, label: string): string {
  const version = label === LATEST ? undefined : timeline.names.get(label)
  if (version) return version.value
  const shown = label.slice(0, MAX_VERSION_LENGTH)
  refuseNewer(timeline, shown)
  const advice =
    timeline.format === 'string'
      ? `It may be newer than the bundle.${didYouMean(shown, timeline.names.keys())}`
      : 'If it had the shape of a version that remains, make it an alias of that one.'
  throw new DataError('API_DATA_UNKNOWN_VERSION', `The bundle has no version ${JSON.stringify(shown)}. ${advice}`)
}

/** The version that an option names: `head`, or whatever a client may send, short of a date after the newest. */
export function requestedVersion(versions: VersionBundle, text: string): string {
  if (text === HEAD) return HEAD
  const { timeline } = engineOf(versions).history
  const name = cleanVersion(String(text))
  if (!timeline.names.has(name)) refuseNewer(timeline, name)
  try {
    return versions.resolve(text).value
  } catch (cause) {
    throw new DataError('API_DATA_UNKNOWN_VERSION', messageOf(cause), { cause })
  }
}

function refuseNewer(timeline: Timeline, text: string): void {
  // The first name with a suffix comes from a newer bundle, so this one need not have any.
  const read = readName(text) ?? readDate(text)
  const latest = timeline.dates.get(timeline.latest)
  if (!latest || !('date' in read) || read.date <= latest.date) return
  if (timeline.names.has(read.date)) return
  throw new DataError(
    'API_DATA_VERSION_TOO_NEW',
    `Version ${text} is newer than the bundle, whose latest is ${timeline.latest}. Use a release that knows it.`,
  )
}
