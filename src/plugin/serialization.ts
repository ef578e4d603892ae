import type { FastifyReply, FastifyRequest, preSerializationHookHandler } from 'fastify'
import { isSuccess } from '../history/route.js'
import { Unfit } from '../migration/failure.js'
import { after, settle } from '../migration/maybe.js'
import type { Leg } from '../migration/response.js'
import { stringifyJson } from '../schema/json.js'
import type { Admission } from './admission.js'
import type { Exchange } from './exchange.js'
import { migrationFailed } from './failure.js'
import { type Serializer, withSerializer } from './handoff.js'
import type { Plan } from './plan.js'
import { responseDraft } from './response-draft.js'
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
  let body = payload
  let serialize: Serializer | undefined
  const arrive = (leg: Leg): void => {
    serialize = leg.slot && plan.serializer(leg.slot, leg.status, mediaType)
    if (leg.status !== reply.statusCode) reply.code(leg.status)
    exchange.migratedStatus = leg.status
  }
  settle(
    () => {
      const migration = plan.response(mediaType, true)
      const leg = migration.start(reply.statusCode)
      if (!leg.next) {
        if (leg.move) body = leg.move(payload, exchange.context(request))
        return arrive(leg)
      }
      const { draft, commit } = responseDraft(reply, payload)
      return after(migration.run(draft, exchange.context(request)), (last) => {
        commit()
        body = draft.body ?? null
        arrive(last)
      })
    },
    () => send(reply, exchange, body, serialize, done),
    (error) => done(migrationFailed('response', error, request, exchange)),
  )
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
