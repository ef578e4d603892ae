import type { FastifyReply, onSendHookHandler } from 'fastify'
import { isSuccess } from '../history/route.js'
import { after, type Maybe } from '../migration/maybe.js'
import { parseJson, stringifyJson } from '../schema/json.js'
import { sameJson } from '../schema/schema.js'
import type { Admission } from './admission.js'
import type { Exchange } from './exchange.js'
import { migrationFailed } from './failure.js'
import type { Plan } from './plan.js'
import { isRaw, responseDraft, settleReply } from './response-draft.js'
import { detachResponse, replyMediaType, type Stamp } from './response-headers.js'
import { mediaTypeOf } from './serialization.js'

type Done = (error: Error | null, payload?: unknown) => void

function isResponse(payload: unknown): payload is Response {
  // The first test keeps Node from loading its fetch code for every other payload.
  return typeof payload === 'object' && Object.prototype.toString.call(payload) === '[object Response]'
}

/** The last `onSend` hook of a route, so that no other can overwrite the version's headers. */
export function stampHook(admission: Admission, stamp: Stamp): onSendHookHandler {
  return (request, reply, payload, done: Done) => {
    const exchange = admission.answering(request)
    const attach = exchange && isResponse(payload) ? detachResponse(reply, payload) : undefined
    if (exchange) stamp(reply, exchange)
    done(null, attach ? attach() : payload)
  }
}

/**
 * Migrates what `preSerialization` never sees: errors, text that a handler serialized, streams and empty responses.
 * It is a hook of the scope, so that it runs before compression and the other hooks that plugins add to routes.
 */
export function sendingHook(admission: Admission, stamp: Stamp): onSendHookHandler {
  return (request, reply, payload, done: Done) => {
    const exchange = admission.answering(request)
    // No route, so no other hook of ours.
    if (exchange && !exchange.entry) stamp(reply, exchange)
    const plan = exchange?.plan
    if (!plan || plan.stage === 0 || exchange.migratedStatus === reply.statusCode || exchange.gaveUp)
      done(null, payload)
    else send(reply, payload, exchange, stamp, done)
  }
}

function send(reply: FastifyReply, payload: unknown, exchange: Exchange, stamp: Stamp, done: Done): void {
  const attach = isResponse(payload) ? detachResponse(reply, payload) : undefined
  const { request, statusCode } = reply
  settleReply(
    reply,
    () => migrate(reply, payload, exchange),
    (result) => done(null, attach ? attach() : result),
    (error) => {
      const failure = migrationFailed('response', error, request, exchange)
      exchange.gaveUp = !isSuccess(statusCode)
      // Once the error handlers are used up, Fastify writes this error with no hook and no change of status.
      stamp(reply.code((failure as { statusCode?: number }).statusCode ?? 500), exchange)
      ;(payload as { destroy?(): void } | undefined)?.destroy?.()
      done(failure)
    },
  )
}

function migrate(reply: FastifyReply, payload: unknown, exchange: Exchange): Maybe<unknown> {
  const plan = exchange.plan as Plan
  const mediaType = mediaTypeOf(reply, plan)
  const { statusCode } = reply
  const migration = plan.response(mediaType, false)
  const first = migration.start(statusCode)
  const headSlot = plan.headSlot(statusCode, mediaType)
  if (!first.move && !first.next && first.slot === headSlot) {
    if (first.status !== statusCode) reply.code(first.status)
    return payload
  }
  const empty = payload === undefined || payload === null || payload === ''
  const body = typeof payload === 'string' && replyMediaType(reply).includes('json') ? parsed(payload) : undefined
  const { draft, commit } = responseDraft(reply, body)
  return after(migration.run(draft, exchange.context(reply.request)), ({ slot, status }) => {
    const bodiless = body === undefined && (!empty || draft.body === undefined || statusCode === 304)
    if (bodiless || (slot === headSlot && sameJson(draft.body, body))) {
      commit()
      return payload
    }
    // What a converter makes of an error is sent as it is: head's schema has filtered it already.
    const serialize =
      slot && (isSuccess(statusCode) || !first.next) ? plan.serializer(slot, status, mediaType) : stringifyJson
    const text = isRaw(draft) ? (draft.body ?? '') : serialize(draft.body)
    draft.headers['content-type'] ??= 'application/json; charset=utf-8'
    commit()
    reply.removeHeader('content-length')
    return text
  })
}

function parsed(text: string): unknown {
  try {
    return parseJson(text)
  } catch {
    return undefined
  }
}
