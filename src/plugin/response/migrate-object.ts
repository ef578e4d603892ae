import { isSuccess, responseSchemaFor } from '../../history/routes/route.js'
import { after, recover } from '../../migration/maybe.js'
import type { Segment } from '../../migration/routes/response.js'
import { isPromise } from '../../realm.js'
import { parsedJson, parseJson, stringifyJson } from '../../schema/values/json.js'
import type { Serializer } from '../plans/compilers.js'
import type { ResponsePlan } from '../plans/plan.js'
import type { Done } from '../routing/hooks.js'
import { isRaw, responseDraft } from './draft.js'
import { declaredMediaType, isJsonReply } from './media-type.js'
import { migrateSerialized } from './migrate-serialized.js'
import { convert, type Outgoing, responseFailed, takeSkip } from './outgoing.js'
import { ownSerializerOf } from './own-serializer.js'
import { blaming, sendAsItIs, serializeWith } from './serializer.js'

/** Migrates a payload that Fastify is about to serialize, and picks the serializer of the client's version. */
export function migrateObject(outgoing: Outgoing, payload: unknown, done: Done): void {
  const { reply, sending, plan } = outgoing
  const mediaType = declaredMediaType(reply, plan)
  sending.migrated = true
  const skips = !sending.gaveUp && takeSkip(reply)
  let encoded = payload
  try {
    const encode = !sending.gaveUp && !skips && !ownSerializerOf(reply) && plan.encoder(reply.statusCode, mediaType)
    if (encode) encoded = parseJson(String(encode(payload) ?? null))
  } catch (error) {
    // A newer client would get the same error.
    done(error as Error)
    return
  }
  migrateJson(outgoing, encoded, mediaType, skips, done)
}

function migrateJson(outgoing: Outgoing, payload: unknown, mediaType: string, skips: boolean, done: Done): void {
  const { reply, state, sending, plan } = outgoing
  const { statusCode: status } = reply
  let body = payload
  let serialize: Serializer | undefined
  let converting: Segment | undefined
  try {
    if (sending.gaveUp) serialize = plan.headSerializer(status, mediaType)
    else if (skips) {
      const schema = responseSchemaFor(plan.migration.route.shapes.at(plan.stage), status, mediaType)
      serialize = plan.serializer(schema, status, mediaType)
    } else {
      const response = plan.response(status, mediaType, plan.filters && !ownSerializerOf(reply))
      const { segment } = response
      if (segment.next) converting = segment
      else {
        if (segment.move) body = segment.move(payload, state.context(reply.request))
        if (segment.move && isPromise(body)) {
          sendAwaited(outgoing, { body, payload, status, mediaType }, response, done)
          return
        }
        if (segment.status !== status) reply.code(segment.status)
        serialize = response.serialize
      }
    }
  } catch (error) {
    done(responseFailed(outgoing, error, status))
    return
  }
  if (!converting) send(outgoing, { body, payload, status, mediaType }, serialize, done)
  else if (!isSuccess(status) && isJsonReply(reply)) convertError(outgoing, payload, mediaType, done)
  else convertBody(outgoing, payload, mediaType, done)
}

interface Migrated {
  body: unknown
  /** What the app sent, with its status and media type. */
  payload: unknown
  status: number
  mediaType: string
}

function send(outgoing: Outgoing, migrated: Migrated, serialize: Serializer | undefined, done: Done): void {
  const { body, payload, status, mediaType } = migrated
  const asHead = (): unknown => unencoded(outgoing, status, mediaType)?.(payload)
  serializeWith(outgoing, body, payload, serialize && blaming(outgoing, serialize, status, asHead), done)
}

/** The body is the promise of a migration with a look-up. */
function sendAwaited(outgoing: Outgoing, migrated: Migrated, { segment, serialize }: ResponsePlan, done: Done): void {
  const finish = (body: unknown) => (): Migrated => {
    outgoing.reply.code(segment.status)
    return { ...migrated, body }
  }
  convert(
    outgoing,
    () => after(migrated.body, finish),
    (awaited) => send(outgoing, awaited, serialize, done),
    done,
  )
}

/** Head's serializer, unless the payload has been through it. */
function unencoded({ plan }: Outgoing, status: number, mediaType: string): Serializer | undefined {
  return plan.encoder(status, mediaType) ? undefined : plan.headSerializer(status, mediaType)
}

/** Endpoint converters take part, which may wait, and change more than the body. */
function convertBody(outgoing: Outgoing, payload: unknown, mediaType: string, done: Done): void {
  const { reply, state, plan } = outgoing
  const { statusCode: status } = reply
  const { draft, commit } = responseDraft(reply, payload)
  const migration = plan.responseMigration(mediaType, plan.filters && !ownSerializerOf(reply))
  const finish = ({ routeSchema }: Segment): Serializer | undefined => {
    if (draft.body === undefined) draft.headers['content-type'] = undefined
    commit()
    return plan.serializer(routeSchema, draft.statusCode, mediaType)
  }
  convert(
    outgoing,
    () => after(migration.run(draft, state.context(reply.request)), (last) => () => finish(last)),
    (serialize) => {
      if (isRaw(draft)) sendAsItIs(outgoing, draft.body ?? '', done)
      else send(outgoing, { body: draft.body, payload, status, mediaType }, serialize, done)
    },
    done,
  )
}

/** Converters see an error as head's schema writes it. A serializer of the reply or its scope gets what they make. */
function convertError(outgoing: Outgoing, payload: unknown, mediaType: string, done: Done): void {
  const { reply } = outgoing
  const bySchema = ownSerializerOf(reply) ? undefined : unencoded(outgoing, reply.statusCode, mediaType)
  let refusal: Error | undefined
  // The scope's serializer, if there is one, may take what the schema's refuses.
  const anyhow = (error: unknown): string => {
    refusal = error as Error
    return stringifyJson(payload)
  }
  let text: unknown
  try {
    text = recover(() => (bySchema ?? stringifyJson)(payload), anyhow)
  } catch {
    done(refusal)
    return
  }
  const finish = (result: unknown): void => {
    const body = typeof result === 'string' && isJsonReply(reply) ? parsedJson(result) : undefined
    const written = (): string => {
      if (refusal) throw refusal
      return result as string
    }
    if (body !== undefined) serializeWith(outgoing, body, payload, written, done)
    else if (refusal) done(refusal)
    else sendAsItIs(outgoing, result, done)
  }
  migrateSerialized(outgoing, text, false, finish, done)
}
