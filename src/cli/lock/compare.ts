import { DocumentError, type Draft, draft } from '../../diff/index.js'
import type { VersionedApi } from '../../plugin/api.js'
import { own, sameJson } from '../../schema/schema.js'
import type { Entry } from '../../versions/entry.js'
import { hasPassed } from '../../versions/retirement.js'
import type { Version } from '../../versions/version.js'
import { draftOptions } from '../draft/options.js'
import { soundVersions } from '../draft/sound-versions.js'
import type { LoadedApp } from '../load-app.js'
import { aboutFile } from '../read-document.js'
import { startProgress } from '../terminal.js'
import { UsageError } from '../usage-error.js'
import { type Contract, contractOf } from './contract.js'
import { withinFormat1 } from './format-1.js'
import { compareHeaders, LOCK_KEY, versionEntry } from './header.js'
import { type LockFile, REPAIR } from './lock-files.js'
import { withBodiesAsLocked } from './required-bodies.js'

/**
 * - `unchanged`, `compatible`, `broken`: in the lock and in the app.
 * - `unlocked`: released since the lock was written.
 * - `removed`, `retired`: only in the lock, before and after the sunset that the lock records.
 */
export type Status = 'unchanged' | 'compatible' | 'broken' | 'unlocked' | 'removed' | 'retired'

/** One version, as the lock has it and as the app serves it now. */
export interface Standing {
  scope: string
  version: string
  status: Status
  entries: Entry[]
  locked?: LockFile
  current?: Contract
  draft?: Draft
  /** What the draft starts from: `current`, less what the lock's format could not hold. */
  comparable?: Contract
  /** What the app has, and a file in format 1 could not hold. */
  notLocked?: string[]
}

export function breaks({ status }: Standing): boolean {
  return status === 'broken' || status === 'removed'
}

/** Each released or locked version, newest first within its scope. */
export async function compareWithLock({ scopes, mistakes }: LoadedApp, lock: readonly LockFile[]): Promise<Standing[]> {
  const standings: Standing[] = []
  const progress = startProgress()
  const all = scopes.flatMap((scope) => soundVersions(scope.api, mistakes).map((version) => ({ ...scope, version })))
  try {
    for (const [index, { name: scope, api, version }] of all.entries()) {
      progress.update(`Reading version ${version.value} (${index + 1} of ${all.length})`)
      const locked = lock.find(({ header }) => (header.scope ?? '') === scope && header.version === version.value)
      const current = await contractOf(api, version, scope)
      const standing: Standing = { scope, version: version.value, status: 'unlocked', entries: [], current }
      standings.push(locked ? { ...standing, ...compareVersion(api, version, locked, current) } : standing)
    }
  } finally {
    progress.done()
  }
  const isKnown = ({ header: { scope = '', version } }: LockFile): boolean =>
    scopes.some(({ name, api }) => name === scope && api.timeline.released.some(({ value }) => value === version))
  for (const locked of lock.filter((file) => !isKnown(file)).reverse()) {
    const { scope = '', version, sunset } = locked.header
    standings.push({
      scope,
      version,
      status: hasPassed(sunset, new Date()) ? 'retired' : 'removed',
      entries: [],
      locked,
    })
  }
  return standings
}

/** A contract, less what a lock file could not hold, and a list of that. */
export function comparableTo(locked: LockFile, api: VersionedApi, current: Contract): [Contract, string[]?] {
  const now = withBodiesAsLocked(api, current, locked.contract)
  return locked.header.format === 1 ? withinFormat1(api, now, locked.contract) : [now]
}

function compareVersion(api: VersionedApi, version: Version, locked: LockFile, current: Contract): Partial<Standing> {
  try {
    const [comparable, notLocked] = comparableTo(locked, api, current)
    const drafted = draft(locked.contract, comparable, draftOptions(api, version.value))
    const entries = [
      ...compareHeaders(locked.header, current[LOCK_KEY], api),
      ...changedSchemes(locked.contract, current),
      ...(drafted.entries.every(isNewSpelling) ? [] : drafted.entries),
    ]
    const status = entries.some((entry) => entry.breaking) ? 'broken' : entries.length > 0 ? 'compatible' : 'unchanged'
    return { status, entries, locked, draft: drafted, comparable, notLocked }
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error
    const message =
      error.side === 'older'
        ? `${aboutFile(error, locked.path)} ${REPAIR}`
        : aboutFile(error, `The document of ${version.value}`)
    throw new UsageError(message, { cause: error })
  }
}

/** A contract holds only the schemas in use, so one that comes or goes with no other difference was extracted or inlined. */
function isNewSpelling({ kind }: Entry): boolean {
  return kind === 'schema.added' || kind === 'schema.removed'
}

/** The diff compares which schemes an operation asks for, and this how each one's credential is sent. */
function changedSchemes(locked: Contract, current: Contract): Entry[] {
  return Object.entries(locked.components?.securitySchemes ?? {}).flatMap(([name, before]) => {
    const after = own(current.components.securitySchemes, name)
    if (after === undefined || sameJson(before, after)) return []
    const message = `The security scheme ${JSON.stringify(name)} changed from ${JSON.stringify(before)} to ${JSON.stringify(after)}.`
    return [versionEntry(message, true, before, after)]
  })
}
