import type { FastifyReply, FastifyRequest } from 'fastify'
import { isSuccess } from '../../history/routes/route.js'
import { streamFormatOf } from '../../history/routes/streams.js'
import { settle } from '../../migration/maybe.js'
import type { Destinations } from '../routing/destinations.js'
import type { Done } from '../routing/hooks.js'
import { type ReplyState, type RequestState, stateOf } from '../routing/request-state.js'
import type { SetHeaders } from './headers.js'
import type { LinkHeaders } from './links/link-headers.js'
import { isJsonReply, replyMediaType } from './media-type.js'
import { migrateObject } from './migrate-object.js'
import { migrateSerialized } from './migrate-serialized.js'
import { type Outgoing, takeSkip } from './outgoing.js'
import { watchRawWrites } from './streams/raw-writes.js'
import { warnOfEarlierHook } from './warnings.js'
import { isResponse } from './web-response.js'

type PayloadHook = (request: FastifyRequest, reply: FastifyReply, payload: unknown, done: Done) => void

/** The steps that take a response to its client's version. Each payload is migrated once, by the first that meets it. */
export interface Responder {
  /** From here on, what is sent to an old client is migrated before any `onSend` hook sees it. */
  watch(reply: FastifyReply, state: RequestState): void
  /** The last `preSerialization` hook of a route. */
  preSerialization: PayloadHook
  /** An `onSend` hook of the scope, for what met no other step: Fastify's own error body, and early replies. */
  onSend: PayloadHook
  /** The last `onSend` hook of a route, so that no other can overwrite the version's headers. */
  lastOnSend: PayloadHook
}

export function createResponder(destinations: Destinations, setHeaders: SetHeaders, links: LinkHeaders): Responder {
  function watch(reply: FastifyReply, state: RequestState): void {
    const { plan } = state
    if (state.sending || !plan) return
    // @fastify/sse passes no hook, but sends the headers that the reply has.
    if (plan.hasStreams) setHeaders(reply, state)
    if (plan.stage === 0 && state.endpoint === state.routed) return
    state.sending = {
      send: reply.send,
      sends: 0,
      converting: false,
      timedOut: false,
      lateError: undefined,
      resend: undefined,
      migrated: false,
      headersAtError: undefined,
      gaveUp: false,
    }
    reply.send = send
    if (plan.hasStreams) watchRawWrites(reply, () => outgoingOf(reply, state))
  }

  /** The response, if it has yet to be migrated. */
  function outgoingOf(reply: FastifyReply, state: RequestState | null): Outgoing | undefined {
    if (!state) return undefined
    watch(reply, state)
    const { sending } = state
    const plan = sending && !sending.migrated && destinations.responsePlan(reply.request, state)
    return plan ? { reply, state, sending, plan } : undefined
  }

  function send(this: FastifyReply, payload?: unknown): FastifyReply {
    const state = stateOf(this.request) as RequestState
    const sending = state.sending as ReplyState
    const isError = payload instanceof Error
    if (sending.resend) {
      sending.resend()
      return this
    }
    // But for an async converter, the first reply would have left by now.
    if (!takesOver(payload, sending) && sending.converting) {
      if (!isError) return this
      this.log.error({ err: payload }, 'An error came after the reply had been sent.')
      sending.lateError = payload
      return this
    }
    sending.sends++
    sending.converting = sending.migrated = false
    if (isError) {
      sending.lateError = undefined
      sending.headersAtError = this.getHeaders()
      takeSkip(this)
    }
    const outgoing = isSerialized(payload) && !mayBeThrown(this, payload) && !this.sent && outgoingOf(this, state)
    if (!outgoing) return sending.send.call(this, payload)
    const fromHook = state.progress !== 'handled' && !sending.headersAtError
    migrateSerialized(
      outgoing,
      payload,
      fromHook,
      (result) => sendMigrated(outgoing, result),
      (error) => this.send(error),
    )
    return this
  }

  /** Links are spelled for the app's `onSend` hooks to see, and last those that the hooks have added. */
  function finish(
    reply: FastifyReply,
    state: RequestState | null,
    payload: unknown,
    isLast: boolean,
    done: Done,
  ): void {
    if (!state || !links.areIn(reply, state, payload))
      done(null, state && isLast ? setHeaders(reply, state, payload) : payload)
    else {
      const spelled = (result: unknown): void => done(null, isLast ? setHeaders(reply, state, result) : result)
      settle(
        () => links.spell(reply, state, payload),
        spelled,
        (error) => done(error as Error),
        done,
      )
    }
  }

  return {
    watch,

    preSerialization(request, reply, payload, done) {
      const outgoing = outgoingOf(reply, destinations.answering(request))
      if (outgoing) migrateObject(outgoing, payload, done)
      else done(null, payload)
    },

    onSend: function migrateOnSend(request, reply, payload, done) {
      const state = destinations.answering(request)
      if (state?.sending) state.sending.resend = undefined
      const outgoing = outgoingOf(reply, state)
      // With no route, no other hook of ours follows.
      const proceed = (result: unknown): void => finish(reply, state, result, !state?.routed, done)
      if (!outgoing) return proceed(payload)
      const early = outgoing.sending.sends === 0 && isSuccess(reply.statusCode)
      const headers = reply.getHeaders()
      const migrated = (result: unknown): void => {
        if (result !== payload) warnOfEarlierHook(outgoing, headers)
        proceed(result)
      }
      migrateSerialized(outgoing, payload, early, migrated, (error) => {
        // Once the error handlers are used up, Fastify writes this error with no hook and no change of status.
        setHeaders(reply.code((error as { statusCode?: number }).statusCode ?? 500), outgoing.state)
        done(error)
      })
    },

    lastOnSend(request, reply, payload, done) {
      finish(reply, destinations.answering(request), payload, true, done)
    },
  }
}

/** Whether it is the handler's time-out, which alone replaces a reply that waits. The app may send that error again. */
function takesOver(payload: unknown, sending: ReplyState): boolean {
  const isTimeOut = payload instanceof Error && 'code' in payload && payload.code === 'FST_ERR_HANDLER_TIMEOUT'
  if (!isTimeOut || sending.timedOut) return false
  // A listener on `request.signal` may send it first, and Fastify's own call follows in the same tick.
  process.nextTick(() => Object.assign(sending, { timedOut: true }))
  return true
}

/**
 * Fastify hands `send` whatever was thrown, and does not say that it was. These have no body to migrate, so they can
 * wait for the `onSend` hook, which only a response reaches.
 */
function mayBeThrown(reply: FastifyReply, payload: unknown): boolean {
  if (payload === undefined) return reply.statusCode === 200
  return typeof payload === 'string' && payload !== '' && !isJsonReply(reply) && !streamFormatOf(replyMediaType(reply))
}

/**
 * After a late error, Fastify gives the next thing that is sent to the error handler. So that is the error, and the
 * reply that came first takes the place of the error handler's.
 */
function sendMigrated({ reply, sending }: Outgoing, payload: unknown): void {
  const { lateError } = sending
  if (!lateError) {
    sending.send.call(reply, payload)
    return
  }
  const { statusCode } = reply
  const headers = reply.getHeaders()
  sending.lateError = undefined
  sending.resend = () => {
    for (const name of Object.keys(reply.getHeaders())) reply.removeHeader(name)
    sending.send.call(reply.code(statusCode).headers(headers), payload)
  }
  sending.send.call(reply, lateError)
}

/** Whether Fastify sends a payload without serializing it. */
function isSerialized(payload: unknown): boolean {
  if (typeof payload !== 'object' || payload === null) return payload === undefined || typeof payload === 'string'
  const { pipe, getReader } = payload as { pipe?: unknown; getReader?: unknown }
  return (
    typeof pipe === 'function' || typeof getReader === 'function' || ArrayBuffer.isView(payload) || isResponse(payload)
  )
}
