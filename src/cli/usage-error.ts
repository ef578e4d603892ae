import { messageOf } from '../data/errors.js'

/** A wrong call or an unusable input. The binary prints its message alone and exits 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError'
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of its path is not a directory',
  EEXIST: 'a file is in the way',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
}

/** Why a file could not be read or written, without the system call and path that Node adds. */
export function fileError(verb: string, file: string, cause: unknown): UsageError {
  const reason = FILE_FAULTS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause).replace(/\.$/, '')
  return new UsageError(`Cannot ${verb} ${file}: ${reason}.`, { cause })
}
