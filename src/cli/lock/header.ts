import type { VersionedApi } from '../../plugin/api.js'
import { isRecord } from '../../schema/schema.js'
import { instantOf } from '../../versions/dates.js'
import type { Entry } from '../../versions/entry.js'
import { hasPassed } from '../../versions/retirement.js'
import type { Version } from '../../versions/version.js'

/** The format of the files that this release writes. It reads every format up to this one. */
export const LOCK_FORMAT = 2
export const LOCK_KEY = 'x-api-versions-lock'

/** What a lock file says about itself, and about how a client reaches its version. */
export interface LockHeader {
  format: number
  /** The prefix of the bundle's scope, unless that is the root. */
  scope?: string
  version: string
  aliases?: string[]
  /** Where a request can name the version, such as `header x-api-version` or `path /api/2024-01-01`. */
  sources: string[]
  /** Whether the app has a `defaultVersion`, for requests that name none. */
  hasDefault: boolean
  sunset?: string
}

export function headerOf(api: VersionedApi, version: Version, scope: string, pathPrefix: unknown): LockHeader {
  const sources = api.negotiation.sources.map(({ kind, name }) =>
    `${kind} ${kind === 'path' ? (pathPrefix ?? '') : kind === 'query' ? name : name.toLowerCase()}`.trim(),
  )
  return {
    format: LOCK_FORMAT,
    ...(scope !== '' && { scope }),
    version: version.value,
    ...(version.aliases.length > 0 && { aliases: version.aliases.toSorted() }),
    sources: [...new Set(sources)].sort(),
    hasDefault: api.negotiation.hasDefault,
    ...(version.sunset !== undefined && { sunset: version.sunset }),
  }
}

/** Whether `header` is whole, in a format that this release reads. */
export function isHeader(header: unknown): header is LockHeader {
  if (
    !isRecord(header) ||
    (header.format !== 1 && header.format !== LOCK_FORMAT) ||
    typeof header.hasDefault !== 'boolean'
  )
    return false
  const { version, sources, scope = '', sunset = '', aliases = [] } = header
  if (!Array.isArray(aliases) || !Array.isArray(sources)) return false
  return [version, scope, sunset, ...aliases, ...sources].every((each) => typeof each === 'string')
}

export function versionEntry(message: string, breaking: boolean, before?: unknown, after?: unknown): Entry {
  return { kind: 'version.changed', message, breaking, before, after }
}

export function compareHeaders(older: LockHeader, newer: LockHeader, api: VersionedApi): Entry[] {
  const lacking = (list: string[] = [], other: string[] = []): string[] => list.filter((each) => !other.includes(each))
  return [
    // An alias may move to another version, as `stable` would, but a client that sends it must still be served.
    ...lacking(older.aliases, newer.aliases).map((alias) => {
      const heir = api.timeline.names.get(alias)
      const fate = heir ? `now names ${heir.value}` : 'was removed'
      return versionEntry(`The alias ${JSON.stringify(alias)} ${fate}.`, !heir, alias)
    }),
    ...lacking(newer.aliases, older.aliases).map((alias) =>
      versionEntry(`The alias ${JSON.stringify(alias)} was added.`, false, undefined, alias),
    ),
    ...lacking(older.sources, newer.sources).map((source) =>
      versionEntry(`The version is no longer read from: ${source}.`, true, source),
    ),
    ...lacking(newer.sources, older.sources).map((source) =>
      versionEntry(`The version is now read from: ${source}.`, false, undefined, source),
    ),
    ...compareDefaults(older.hasDefault, newer.hasDefault),
    ...compareSunsets(older.sunset, newer.sunset, api.negotiation.now()),
  ]
}

function compareDefaults(before: boolean, after: boolean): Entry[] {
  if (before === after) return []
  return [
    versionEntry(`A request that names no version is now ${after ? 'served' : 'refused'}.`, before, before, after),
  ]
}

/** Announcing a sunset is how a version ends. One that is brought forward, or was never announced, breaks a promise. */
function compareSunsets(before: string | undefined, after: string | undefined, now: Date): Entry[] {
  if (before === after) return []
  if (before === undefined) {
    const passed = hasPassed(after, now)
    return [versionEntry(`The sunset was set to ${after}${passed ? ', which has passed' : ''}.`, passed, before, after)]
  }
  if (after === undefined) return [versionEntry(`The sunset of ${before} was called off.`, false, before)]
  return [
    versionEntry(`The sunset moved from ${before} to ${after}.`, instantOf(after) < instantOf(before), before, after),
  ]
}
