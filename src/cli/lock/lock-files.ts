import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { isRecord } from '../../schema/schema.js'
import { parseJson, readText } from '../read-file.js'
import { readSettings } from '../settings.js'
import { fileError, UsageError } from '../usage-error.js'
import { hasConflict, sidesOf } from './conflict.js'
import type { Contract } from './contract.js'
import { isHeader, LOCK_FORMAT, LOCK_KEY, type LockHeader } from './header.js'
import { readValues, VALUES_KEY, type Values } from './values/recording.js'

export interface LockFile {
  path: string
  header: LockHeader
  contract: Contract
  values?: Values
  /** The file holds a merge conflict, and this is one side of it. */
  isConflicted?: boolean
}

const KEEP_ONE = 'Keep either side, then run: api-versions lock'
export const REPAIR = 'Restore it from version control. Failing that, delete it and run: api-versions lock'

export function lockDirectory(option: string | undefined): string {
  if (option !== undefined) return option
  const { lock, root } = readSettings()
  return lock ?? join(root, 'api-versions.lock')
}

/** Where a contract is written. A file is known by its header, so the name only has to be safe and readable. */
export function lockPath(directory: string, { scope = '', version }: LockHeader): string {
  const folders = scope.split('/').map((segment) => segment.replace(/[^\w.-]|^\./g, '_'))
  return join(directory, ...folders, `${version}.json`)
}

/** The lock that `check` and `new` compare with. Having none is an error, or a lost lock would pass every check. */
export function requireLock(directory: string): LockFile[] {
  const files = distinct(listJson(directory).map((path) => parseLockFile(readText(path), path)))
  if (files.length > 0) return files
  throw new UsageError(`There is no lock in ${directory}. Write one with: api-versions lock`)
}

/** The lock, and if a merge has left conflicts in it, the lock of the other branch too. */
export function readBothSides(directory: string): [ours: LockFile[], theirs?: LockFile[]] {
  const pairs = listJson(directory).map(readSides)
  const ours = distinct(pairs.map(([file]) => file))
  return ours.some(({ isConflicted }) => isConflicted) ? [ours, pairs.map(([, file]) => file)] : [ours]
}

function readSides(path: string): [LockFile, LockFile] {
  const text = readText(path)
  const sides = hasConflict(text) ? sidesOf(text) : undefined
  if (!sides) {
    const file = parseLockFile(text, path)
    return [file, file]
  }
  try {
    return sides.map((side) => ({ ...parseLockFile(side, path), isConflicted: true })) as [LockFile, LockFile]
  } catch (cause) {
    throw new UsageError(`${path} holds a merge conflict. ${KEEP_ONE}`, { cause })
  }
}

function distinct(files: LockFile[]): LockFile[] {
  const paths = new Map<string, string>()
  for (const { path, header } of files) {
    const key = `${header.scope} ${header.version}`
    const twin = paths.get(key)
    if (twin) throw new UsageError(`${twin} and ${path} both lock version ${header.version}. Delete one of them.`)
    paths.set(key, path)
  }
  return files
}

function listJson(directory: string): string[] {
  try {
    const names = readdirSync(directory, { recursive: true, encoding: 'utf8' })
    // Editors and macOS leave hidden files beside the ones that they touch.
    const visible = names.filter((name) => name.endsWith('.json') && !/(^|[\\/])\./.test(name))
    return visible.sort().map((name) => join(directory, name))
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    if (code === 'ENOENT') return []
    if (code === 'ENOTDIR') throw new UsageError(`The lock is a directory, and ${directory} is not one.`, { cause })
    throw fileError('read', directory, cause)
  }
}

function parseLockFile(text: string, path: string): LockFile {
  if (hasConflict(text)) {
    const advice = sidesOf(text) ? 'Keep either side, or leave it as it is, then run: api-versions lock' : KEEP_ONE
    throw new UsageError(`${path} holds a merge conflict. ${advice}`)
  }
  let contract: unknown
  try {
    contract = parseJson(text, path)
  } catch (cause) {
    throw new UsageError(`${(cause as Error).message} ${REPAIR}`, { cause })
  }
  const {
    [LOCK_KEY]: header,
    [VALUES_KEY]: written,
    paths,
  } = isRecord(contract) ? contract : ({} as Record<string, unknown>)
  if (header === undefined) {
    throw new UsageError(`${path} is not a lock file: it has no "${LOCK_KEY}". Give the lock a directory of its own.`)
  }
  // A later format may lay out everything but its number differently.
  if (isRecord(header) && typeof header.format === 'number' && header.format > LOCK_FORMAT) {
    throw new UsageError(
      `${path} has lock format ${header.format}, and this release reads up to ${LOCK_FORMAT}. Upgrade fastify-api-versions.`,
    )
  }
  const values = readValues(written)
  if (written !== undefined && !values)
    throw new UsageError(`${path} is damaged: its "${VALUES_KEY}" are not whole. ${REPAIR}`)
  if (isHeader(header) && isRecord(paths)) return { path, header, contract: contract as Contract, values }
  throw new UsageError(`${path} is damaged: it needs a whole "${LOCK_KEY}", and "paths". ${REPAIR}`)
}
