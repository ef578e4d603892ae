import type { FastifyReply, FastifyRequest, preSerializationHookHandler } from 'fastify'
import { isSuccess } from '../history/route.js'
import { Unfit } from '../migration/failure.js'
import { after } from '../migration/maybe.js'
import type { Leg, ResponseMigration } from '../migration/response.js'
import { stringifyJson } from '../schema/json.js'
import type { Admission } from './admission.js'
import type { Exchange } from './exchange.js'
import { migrationFailed } from './failure.js'
import { type Serializer, withSerializer } from './handoff.js'
import type { Plan } from './plan.js'
import { isRaw, responseDraft, settleReply } from './response-draft.js'
import { replyMediaType } from './response-headers.js'

type Done = (error: Error | null, body?: unknown) => void

export function mediaTypeOf(reply: FastifyReply, { migration }: Plan): string {
  return migration.hasMediaTypes ? migration.knownMediaType(replyMediaType(reply)) : ''
}

/** The last `preSerialization` hook: migrates a successful response down, and picks its version's serializer. */
export function serializationHook(admission: Admission): preSerializationHookHandler {
  return (request, reply, payload, done: Done) => {
    const exchange = admission.answering(request)
    const plan = exchange?.plan
    if (!plan || (plan.stage === 0 && exchange.door === exchange.entry)) done(null, payload)
    else if (isSuccess(reply.statusCode)) migrate(request, reply, payload, exchange, plan, done)
    else if (exchange.door === exchange.entry) done(null, payload)
    // Errors are migrated on their way out, after the head schema of the route that answers has filtered them.
    else send(reply, exchange, payload, plan.headSerializer(reply.statusCode, mediaTypeOf(reply, plan)), done)
  }
}

function migrate(
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
  exchange: Exchange,
  plan: Plan,
  done: Done,
): void {
  const mediaType = mediaTypeOf(reply, plan)
  const failed = (error: unknown): void => done(migrationFailed('response', error, request, exchange))
  let migration: ResponseMigration
  let leg: Leg
  let body = payload
  let serialize: Serializer | undefined
  try {
    migration = plan.response(mediaType, true)
    leg = migration.start(reply.statusCode)
    // With no endpoint converter there is nothing to wait for, and nothing but the body to change.
    if (!leg.next && leg.move) body = leg.move(payload, exchange.context(request))
    if (!leg.next) serialize = arrive(reply, exchange, leg, mediaType)
  } catch (error) {
    failed(error)
    return
  }
  if (!leg.next) {
    send(reply, exchange, body, serialize, done)
    return
  }
  const { draft, commit } = responseDraft(reply, payload)
  const convert = (last: Leg): Serializer | undefined => {
    if (draft.body === undefined) draft.headers['content-type'] = undefined
    commit()
    const serializer = arrive(reply, exchange, last, mediaType)
    return isRaw(draft) ? () => (draft.body ?? '') as string : serializer
  }
  settleReply(
    reply,
    () => after(migration.run(draft, exchange.context(request)), convert),
    (serializer) => send(reply, exchange, draft.body ?? null, serializer, done),
    failed,
  )
}

/** Gives the reply the status at the end of its last leg, and returns the serializer for there. */
function arrive(
  reply: FastifyReply,
  exchange: Exchange,
  { slot, status }: Leg,
  mediaType: string,
): Serializer | undefined {
  const serialize = slot && exchange.plan?.serializer(slot, status, mediaType)
  if (status !== reply.statusCode) reply.code(status)
  exchange.migratedStatus = status
  return serialize
}

function send(
  reply: FastifyReply,
  exchange: Exchange,
  body: unknown,
  serializer: Serializer | undefined,
  done: Done,
): void {
  const serialize: Serializer = (data) => {
    try {
      return (serializer ?? stringifyJson)(data)
    } catch (error) {
      exchange.migratedStatus = 0
      throw error instanceof Unfit || error instanceof RangeError
        ? migrationFailed('response', error, reply.request, exchange)
        : error
    }
  }
  if (exchange.entry?.serializes(reply)) withSerializer(body, serialize, done)
  else {
    // Fastify has no serializer to hand over to. One on the reply would also get the body of a later error, so it is for one use.
    const once: Serializer = (data) => {
      reply.serializer(null as never)
      return serialize(data)
    }
    if (serializer) reply.serializer(once)
    done(null, body)
  }
}
