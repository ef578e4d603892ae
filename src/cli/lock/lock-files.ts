import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { isRecord } from '../../schema/schema.js'
import { parseJson, readText } from '../read-file.js'
import { readSettings } from '../settings.js'
import { fileError, UsageError } from '../usage-error.js'
import { type Contract, LOCK_FORMAT, LOCK_KEY, type LockHeader } from './contract.js'

export interface LockFile {
  path: string
  /** As if it had been checked out with LF. */
  text: string
  header: LockHeader
  contract: Contract
}

const REPAIR = 'Restore it from version control, or write it anew with: api-versions lock --force'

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
  const files = readLock(directory)
  if (files.length > 0) return files
  throw new UsageError(`There is no lock in ${directory}. Write one with: api-versions lock`)
}

/** `skipDamaged` passes over files that cannot be read. One in a later format is refused all the same. */
export function readLock(directory: string, { skipDamaged = false } = {}): LockFile[] {
  const files = listJson(directory).flatMap((path) => {
    try {
      return [readLockFile(path)]
    } catch (cause) {
      if (skipDamaged) return []
      throw new UsageError(`${(cause as Error).message} ${REPAIR}`, { cause })
    }
  })
  const paths = new Map<string, string>()
  for (const { path, header } of files) {
    if (header.format > LOCK_FORMAT) {
      throw new UsageError(
        `${path} has lock format ${header.format}, and this release reads up to ${LOCK_FORMAT}. Upgrade fastify-api-versions.`,
      )
    }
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
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return []
    throw fileError('read', directory, cause)
  }
}

function readLockFile(path: string): LockFile {
  const text = readText(path)
  if (/^<{7} /m.test(text)) throw new UsageError(`${path} holds a merge conflict.`)
  const contract = parseJson(text, path)
  const header = isRecord(contract) ? contract[LOCK_KEY] : undefined
  if (!isHeader(header) || (header.format <= LOCK_FORMAT && !isRecord((contract as Contract).paths))) {
    throw new UsageError(
      `${path} is not a lock file: it needs "${LOCK_KEY}", with a format and a version, and "paths".`,
    )
  }
  return { path, text, header, contract: contract as Contract }
}

function isHeader(header: unknown): header is LockHeader {
  if (!isRecord(header) || !Number.isInteger(header.format) || Number(header.format) < 1) return false
  // A later format may lay out everything but its number differently.
  if (Number(header.format) > LOCK_FORMAT) return true
  const { version, scope = '', sunset = '', aliases = [] } = header
  return Array.isArray(aliases) && [version, scope, sunset, ...aliases].every((each) => typeof each === 'string')
}
