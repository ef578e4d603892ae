import { isError } from '../realm.js'

/** Why stored data was refused. docs/errors.md explains each code. */
export type DataErrorCode = (typeof dataErrorCodes)[number]

export const dataErrorCodes = [
  'API_DATA_ENCODING',
  'API_DATA_SYNTAX',
  'API_DATA_TOO_LARGE',
  'API_DATA_TOO_DEEP',
  'API_DATA_NOT_PACKED',
  'API_DATA_UNKNOWN_SCHEMA',
  'API_DATA_WRONG_SCHEMA',
  'API_DATA_UNKNOWN_VERSION',
  'API_DATA_VERSION_TOO_NEW',
  'API_DATA_INVALID',
  'API_DATA_NO_FIT',
  'API_DATA_AMBIGUOUS',
  'API_DATA_WOULD_LOSE',
  'API_DATA_MIGRATION_FAILED',
  'API_DATA_WRITE_FAILED',
  'API_DATA_BAD_OPTION',
] as const

/**
 * The error for data that cannot be read, migrated or written. `code` names the kind, and `message` the cause.
 *
 * @example
 * try {
 *   unpack(versions, job.payload)
 * } catch (error) {
 *   if (error instanceof DataError && error.code === 'API_DATA_VERSION_TOO_NEW') await job.retryLater()
 * }
 */
export class DataError extends Error {
  override readonly name = 'DataError'
  readonly code: DataErrorCode
  /** The position of the record, from 0, when `migrateMany` refused it. */
  declare index?: number

  constructor(code: DataErrorCode, message: string, options?: ErrorOptions) {
    super(message, options)
    this.code = code
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error)
}

/** Whatever else goes wrong with one record, such as a converter that throws, is a failed migration. */
export function asDataError(error: unknown): DataError {
  if (error instanceof DataError) return error
  return new DataError('API_DATA_MIGRATION_FAILED', messageOf(error), { cause: error })
}
