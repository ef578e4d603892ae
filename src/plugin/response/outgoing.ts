import type { FastifyReply } from 'fastify'
import { isSuccess } from '../../history/routes/route.js'
import { after, type Maybe, settle } from '../../migration/maybe.js'
import type { Plan } from '../plans/plan.js'
import { migrationFailed } from '../routing/failure.js'
import type { ReplyState, RequestState } from '../routing/request-state.js'
import { leaveLinks } from './links/spelled.js'

/** A response on its way to an old client. */
export interface Outgoing {
  reply: FastifyReply
  state: RequestState
  sending: ReplyState
  plan: Plan
}

const skipped = new WeakSet<FastifyReply>()

/** `reply.skipMigration()`. */
export function skipMigration(this: FastifyReply): FastifyReply {
  skipped.add(this)
  leaveLinks(this)
  return this
}

/** Whether the app said that the reply is in the client's version. That holds for one payload. */
export function takeSkip(reply: FastifyReply): boolean {
  return skipped.delete(reply)
}

/** The error for the app's error handler. If it was an error that failed, the next one is sent as it is. */
export function responseFailed({ reply, state, sending }: Outgoing, error: unknown, status: number): Error {
  sending.gaveUp ||= !isSuccess(status)
  return migrationFailed('response', error, reply.request, state)
}

/**
 * Runs a migration whose converters may be async. It gives a function that changes the reply, which is called unless
 * a time-out has been sent in the meantime.
 */
export function convert<Result>(
  outgoing: Outgoing,
  migrate: () => Maybe<() => Result>,
  done: (result: Result) => void,
  failed: (error: Error) => void,
): void {
  const { reply, sending } = outgoing
  const { sends } = sending
  const { statusCode } = reply
  const isCurrent = (): boolean => sending.sends === sends && !reply.sent
  const resume = (next: () => void): void => {
    if (!isCurrent()) return
    sending.converting = false
    next()
  }
  sending.converting = true
  sending.migrated = true
  settle(
    () => after(migrate(), (finish) => (isCurrent() ? { result: finish() } : undefined)),
    (finished) => resume(() => done(finished?.result as Result)),
    (error) => resume(() => failed(responseFailed(outgoing, error, statusCode))),
    failed,
  )
}
