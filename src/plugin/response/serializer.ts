import type { FastifyReply } from 'fastify'
import { parsedJson, stringifyJson } from '../../schema/values/json.js'
import type { Serializer } from '../plans/compilers.js'
import type { Plan } from '../plans/plan.js'
import type { Done } from '../routing/hooks.js'
import { replyMediaType } from './media-type.js'
import { type Outgoing, responseFailed } from './outgoing.js'
import { ownSerializerOf } from './own-serializer.js'

/*
 * Fastify chooses how to serialize: the reply's own serializer, then the scope's, and then the one for the status. That
 * last one gets the body and not the request, so it finds the version's serializer here, by the body.
 */

let next: { body: unknown; serialize: Serializer; plan: Plan } | undefined
/** For the bodies that Fastify did not serialize at once. Each is a migration's own result, which no other reply has. */
const waiting = new WeakMap<object, Serializer>()

/** Head's serializer for a status, which gives way to a version's. */
export function switchable(head: Serializer): Serializer {
  return (body) => {
    if (next === undefined || !Object.is(next.body, body)) return (waiting.get(body as object) ?? head)(body)
    const { serialize, plan } = next
    next = undefined
    plan.sawSchemaSerializer()
    return serialize(body)
  }
}

/** Ends the `preSerialization` hook, with `serialize` in the place of the serializer of head's schema. */
export function serializeWith(
  outgoing: Outgoing,
  body: unknown,
  payload: unknown,
  serialize: Serializer | undefined,
  done: Done,
): void {
  if (!hasSchemaSerializer(outgoing.reply)) {
    if (serialize && !ownSerializerOf(outgoing.reply)) sendAsSerialized(outgoing, body, serialize, done)
    else done(null, body)
    return
  }
  const mine = { body, serialize: serialize ?? stringifyJson, plan: outgoing.plan }
  next = mine
  try {
    done(null, body)
  } finally {
    if (next === mine && body !== payload && Object(body) === body) waiting.set(body as object, mine.serialize)
    next = undefined
  }
}

/** Fastify has no serializer to replace, so it gets the body as the version's writes it, if JSON can hold that. */
function sendAsSerialized(outgoing: Outgoing, body: unknown, serialize: Serializer, done: Done): void {
  let text: string
  try {
    text = serialize(body)
  } catch (error) {
    done(error as Error)
    return
  }
  const value = parsedJson(text)
  if (value !== undefined && !/\d{16}/.test(text)) done(null, value)
  else sendAsItIs(outgoing, text, done)
}

/** Ends the `preSerialization` hook with a payload that needs no serializer. A later error gets the app's own again. */
export function sendAsItIs({ reply }: Outgoing, payload: unknown, done: Done): void {
  const own = ownSerializerOf(reply)
  reply.serializer(() => {
    reply.serializer((own ?? null) as Serializer)
    return payload as string
  })
  done(null, null)
}

/** Follows Fastify's choice: the first status that has a schema decides, and there the media type. */
function schemaSerializerOf(reply: FastifyReply): Serializer | Record<string, Serializer> | undefined {
  const find = reply.getSerializationFunction as (this: FastifyReply, status: string | number) => Serializer | undefined
  const status = reply.statusCode
  return find.call(reply, status) ?? find.call(reply, `${Math.floor(status / 100)}xx`) ?? find.call(reply, 'default')
}

function hasSchemaSerializer(reply: FastifyReply): boolean {
  const found = schemaSerializerOf(reply)
  return typeof found === 'object' ? replyMediaType(reply) in found || '*/*' in found : found !== undefined
}

/**
 * A version's serializer, whose failure names the changes. Where `asHead` fails alike on what the handler gave, none is
 * to blame, and the error is the one that a newer client would get.
 */
export function blaming(outgoing: Outgoing, serialize: Serializer, status: number, asHead: () => unknown): Serializer {
  const failsAlike = (error: unknown): boolean => {
    try {
      asHead()
      return false
    } catch (headError) {
      return String(headError) === String(error)
    }
  }
  return (body) => {
    try {
      return serialize(body)
    } catch (error) {
      if (!(error instanceof RangeError) && failsAlike(error)) throw error
      throw responseFailed(outgoing, outgoing.plan.unfitResponse(error), status)
    }
  }
}
