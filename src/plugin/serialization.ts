import type { FastifyReply, FastifyRequest, preSerializationHookHandler } from 'fastify'
import { isSuccess } from '../history/route.js'
import { Unfit } from '../migration/failure.js'
import { after } from '../migration/maybe.js'
import type { Leg } from '../migration/response.js'
import { stringifyJson } from '../schema/json.js'
import type { Admission } from './admission.js'
import type { Exchange } from './exchange.js'
import { migrationFailed } from './failure.js'
import { type Serializer, withSerializer } from './handoff.js'
import type { Answer, Plan } from './plan.js'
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
  let answer: Answer
  let body = payload
  try {
    answer = plan.answer(reply.statusCode, mediaTypeOf(reply, plan))
    const { move, next } = answer.leg
    if (move && !next) body = move(payload, exchange.context(request))
  } catch (error) {
    done(migrationFailed('response', error, request, exchange))
    return
  }
  if (answer.leg.next) convert(reply, payload, exchange, answer.mediaType, done)
  else {
    if (answer.leg.status !== answer.status) reply.code(answer.leg.status)
    exchange.migratedStatus = answer.leg.status
    send(reply, exchange, body, answer.serialize, done)
  }
}

/** The same where endpoint converters take part, which may wait, and change more than the body. */
function convert(reply: FastifyReply, payload: unknown, exchange: Exchange, mediaType: string, done: Done): void {
  const { request } = reply
  const plan = exchange.plan as Plan
  const { draft, commit } = responseDraft(reply, payload)
  const arrive = ({ slot, status }: Leg): Serializer | undefined => {
    if (draft.body === undefined) draft.headers['content-type'] = undefined
    commit()
    exchange.migratedStatus = status
    return isRaw(draft) ? () => (draft.body ?? '') as string : slot && plan.serializer(slot, status, mediaType)
  }
  settleReply(
    reply,
    () => after(plan.response(mediaType, true).run(draft, exchange.context(request)), arrive),
    (serializer) => send(reply, exchange, draft.body ?? null, serializer, done),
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
