import { VersionInvalidError, VersionMissingError, VersionUnsupportedError } from '../errors.js'
import { readDate, readName } from './dates.js'
import { LATEST, MAX_VERSION_LENGTH, type Timeline } from './timeline.js'
import type { Version } from './version.js'

export interface ResolveOptions {
  /** Whether a date between two versions is served by the earlier one. */
  waterfall?: boolean
  /** The sentence of an error that says what to send instead. */
  advice?: () => string
}

/** A version's text without the spaces and quotes around it. */
export function cleanVersion(text: string): string {
  const trimmed = text.trim()
  const quoted = trimmed.length > 1 && (trimmed[0] === '"' || trimmed[0] === "'") && trimmed.at(-1) === trimmed[0]
  return quoted ? trimmed.slice(1, -1).trim() : trimmed
}

/** The version that serves `input`. Nothing is remembered, so no client can make the process grow. */
export function resolveVersion(timeline: Timeline, input: string, options: ResolveOptions = {}): Version {
  const exact = timeline.names.get(input)
  if (exact) return exact
  const { waterfall = true, advice = () => `Use one of: ${timeline.released.join(', ')}.` } = options
  if (input.length > MAX_VERSION_LENGTH) {
    throw new VersionInvalidError(`is longer than ${MAX_VERSION_LENGTH} characters`, advice())
  }
  const text = cleanVersion(input)
  if (text === '') throw new VersionMissingError(advice())
  const named = timeline.names.get(text.toLowerCase() === LATEST ? LATEST : text)
  if (named) return named
  const quoted = JSON.stringify(text)
  if (timeline.format === 'string') throw new VersionUnsupportedError(`${quoted} does not exist`, advice())
  const read = requestedDate(timeline, text)
  if ('problem' in read) throw new VersionInvalidError(`${quoted} ${read.problem}`, advice())
  const { date, suffix } = read
  // A suffix names a line of versions, which its client must not be taken out of.
  const line = timeline.released.filter((each) => suffix === undefined || timeline.dates.get(each)?.suffix === suffix)
  const version =
    (suffix === undefined ? timeline.names.get(date) : undefined) ??
    (waterfall ? line.find((each) => (timeline.dates.get(each)?.date ?? date) <= date) : undefined)
  if (version) return version
  const reason = waterfall && line.length > 0 ? 'is before the oldest' : 'does not exist'
  throw new VersionUnsupportedError(`${quoted} ${reason}`, advice())
}

/** The date that a text asks for. A month or a suffix is understood only by a bundle that has such names. */
export function requestedDate(
  { dates }: Timeline,
  text: string,
): { date: string; suffix?: string } | { problem: string } {
  const read = readDate(text)
  if ('date' in read || [...dates].every(([{ value }, { date }]) => value === date)) return read
  return readName(text) ?? read
}
