import type { FastifyRequest } from 'fastify'
import { migrationError, Unfit } from '../../migration/failure.js'
import { ConverterFailure, isRefusal } from '../../migration/runtime/runtime.js'
import type { RequestState } from './request-state.js'

/** Logs a failed migration, without the data, and returns the error for the app's error handler. */
export function migrationFailed(
  what: 'request' | 'response',
  error: unknown,
  request: FastifyRequest,
  { served, endpoint }: RequestState,
): Error {
  if (isRefusal(error)) return error as Error
  const route = endpoint?.handler.route.labelAt(0) ?? 'an unknown route'
  const version = served?.version
  const failure = migrationError(
    `the ${what} of ${route} ${what === 'request' ? 'from' : 'to'} version ${version}`,
    error,
  )
  const suspects = error instanceof ConverterFailure ? [error.change] : error instanceof Unfit ? error.suspects : []
  request.log.error(
    { err: failure, route, version, change: suspects.map((change) => change?.name).join(', ') },
    failure.message,
  )
  return failure
}
