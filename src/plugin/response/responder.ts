import type { FastifyReply, FastifyRequest } from 'fastify'
import { isSuccess } from '../../history/route.js'
import type { Serializer } from '../plans/compilers.js'
import type { Destinations } from '../routing/destinations.js'
import type { Done } from '../routing/hooks.js'
import { type ReplyState, type RequestState, stateOf } from '../routing/request-state.js'
import type { SetHeaders } from './headers.js'
import { migrateObject } from './migrate-object.js'
import { migrateSerialized } from './migrate-serialized.js'
import { type Outgoing, takeSkip } from './outgoing.js'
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

export function createResponder(destinations: Destinations, setHeaders: SetHeaders): Responder {
  function watch(reply: FastifyReply, state: RequestState): void {
    const { plan } = state
    if (state.sending || !plan || (plan.stage === 0 && state.endpoint === state.routed)) return
    state.sending = {
      ...{ send: reply.send, serializer: reply.serializer, ownSerializer: undefined },
      ...{ sends: 0, converting: false, migrated: false, headersAtError: undefined, gaveUp: false },
    }
    reply.send = send
    reply.serializer = serializer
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
    // But for an async converter, the first reply would have left by now.
    if (sending.converting && !isError) return this
    sending.sends++
    sending.converting = sending.migrated = false
    if (isError) {
      sending.headersAtError = this.getHeaders()
      takeSkip(this)
    }
    const proceed = (result: unknown): FastifyReply => sending.send.call(this, result)
    const outgoing = isSerialized(payload) && !this.sent && outgoingOf(this, state)
    if (!outgoing) return proceed(payload)
    migrateSerialized(outgoing, payload, state.progress !== 'handled' && !sending.headersAtError, proceed, (error) =>
      this.send(error),
    )
    return this
  }

  function serializer(this: FastifyReply, own: Serializer): FastifyReply {
    const sending = stateOf(this.request)?.sending as ReplyState
    sending.ownSerializer = own ?? undefined
    return sending.serializer.call(this, own)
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
      const outgoing = outgoingOf(reply, state)
      // With no route, no other hook of ours follows.
      const proceed = (result: unknown): void =>
        done(null, state && !state.routed ? setHeaders(reply, state, result) : result)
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
      const state = destinations.answering(request)
      done(null, state ? setHeaders(reply, state, payload) : payload)
    },
  }
}

/** Whether Fastify sends a payload without serializing it. */
function isSerialized(payload: unknown): boolean {
  if (typeof payload !== 'object' || payload === null) return payload === undefined || typeof payload === 'string'
  const { pipe, getReader } = payload as { pipe?: unknown; getReader?: unknown }
  return (
    typeof pipe === 'function' || typeof getReader === 'function' || ArrayBuffer.isView(payload) || isResponse(payload)
  )
}
