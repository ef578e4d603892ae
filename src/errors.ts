import createError from '@fastify/error'

export const VersionMissingError = createError<[fix: string]>(
  'API_VERSION_MISSING',
  'No API version was given. %s',
  400,
)

export const VersionInvalidError = createError<[cause: string, fix: string]>(
  'API_VERSION_INVALID',
  'The API version %s. %s',
  400,
)

export const VersionUnsupportedError = createError<[cause: string, fix: string]>(
  'API_VERSION_UNSUPPORTED',
  'The API version %s. %s',
  400,
)

export const VersionConflictError = createError<[first: string, second: string]>(
  'API_VERSION_CONFLICT',
  'The request names two API versions, %s and %s. Send only one.',
  400,
)

export const VersionRetiredError = createError<[version: string, sunset: string, fix: string]>(
  'API_VERSION_RETIRED',
  'The API version %s was retired on %s. %s',
  410,
)

export const EndpointGoneError = createError<[message: string]>('API_ENDPOINT_GONE', '%s', 410)

export const BodyTooDeepError = createError<[maxDepth: number]>(
  'API_BODY_TOO_DEEP',
  'The request body nests more than %d levels deep.',
  400,
)

export const PathTooLongError = createError<[maxLength: number, maxDepth: number]>(
  'API_PATH_TOO_LONG',
  'The path of a field may have at most %d characters and %d segments.',
  400,
)

export const MergeConflictError = createError<[version: string]>(
  'API_MERGE_CONFLICT',
  'The update conflicts with stored data that the API version %s does not show. Make it in a newer version.',
  409,
)

export const MediaTypeError = createError<[sent: string, taken: string]>(
  'API_MEDIA_TYPE_UNSUPPORTED',
  'This version of the endpoint takes no body of the type %s. Send %s.',
  415,
)

export const MigrationFailedError = createError<[message: string]>('API_MIGRATION_FAILED', '%s', 500)

export const SetupError = createError<[problems: string]>('API_VERSIONS_MISCONFIGURED', '%s', 500)

export const MissingPeerError = createError<[purpose: string, name: string, name: string]>(
  'API_VERSIONS_MISSING_PEER',
  '%s needs the package "%s". Install it with: npm install %s',
  500,
)

/** Throws one error that lists every problem, so that a team fixes them in one round. */
export function reportProblems(problems: readonly string[]): void {
  const distinct = [...new Set(problems)]
  if (distinct.length === 0) return
  const count = distinct.length === 1 ? 'a mistake' : `${distinct.length} mistakes`
  const list = distinct.map((problem) => `  - ${problem}`).join('\n')
  throw Object.assign(new SetupError(`The API versions have ${count}:\n${list}`), { problems: distinct })
}
