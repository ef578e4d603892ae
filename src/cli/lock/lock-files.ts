import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { isRecord } from '../../schema/schema.js'
import { parseJson, readText } from '../read-file.js'
import { readSettings } from '../settings.js'
import { fileError, UsageError } from '../usage-error.js'
import type { Contract } from './contract.js'
import { isHeader, LOCK_FORMAT, LOCK_KEY, type LockHeader } from './header.js'

export interface LockFile {
  path: string
  header: LockHeader
  contract: Contract
}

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
  const files = readLock(directory)
  if (files.length > 0) return files
  throw new UsageError(`There is no lock in ${directory}. Write one with: api-versions lock`)
}

export function readLock(directory: string): LockFile[] {
  const files = listJson(directory).map(readLockFile)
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

function readLockFile(path: string): LockFile {
  const text = readText(path)
  if (/^<{7} /m.test(text)) {
    throw new UsageError(`${path} holds a merge conflict. Keep either side, then run: api-versions lock`)
  }
  let contract: unknown
  try {
    contract = parseJson(text, path)
  } catch (cause) {
    throw new UsageError(`${(cause as Error).message} ${REPAIR}`, { cause })
  }
  const { [LOCK_KEY]: header, paths } = isRecord(contract) ? contract : ({} as Record<string, unknown>)
  if (header === undefined) {
    throw new UsageError(`${path} is not a lock file: it has no "${LOCK_KEY}". Give the lock a directory of its own.`)
  }
  // A later format may lay out everything but its number differently.
  if (isRecord(header) && typeof header.format === 'number' && header.format > LOCK_FORMAT) {
    throw new UsageError(
      `${path} has lock format ${header.format}, and this release reads up to ${LOCK_FORMAT}. Upgrade fastify-api-versions.`,
    )
  }
  if (isHeader(header) && isRecord(paths)) return { path, header, contract: contract as Contract }
  throw new UsageError(`${path} is damaged: it needs a whole "${LOCK_KEY}", and "paths". ${REPAIR}`)
}
