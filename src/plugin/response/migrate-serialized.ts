import type { Readable } from 'node:stream'
import { isSuccess } from '../../history/routes/route.js'
import { streamFormatOf } from '../../history/routes/streams.js'
import { after, type Maybe } from '../../migration/maybe.js'
import type { Segment } from '../../migration/routes/response.js'
import { sameJson } from '../../schema/schema.js'
import { parsedJson, stringifyJson } from '../../schema/values/json.js'
import type { Fields } from '../../versions/instruction.js'
import type { Serializer } from '../plans/compilers.js'
import type { Plan } from '../plans/plan.js'
import { isRaw, responseDraft } from './draft.js'
import { leaveLinks } from './links/spelled.js'
import { declaredMediaType, isJsonReply, mediaTypeOf } from './media-type.js'
import { convert, type Outgoing, takeSkip } from './outgoing.js'
import { versionOfReplay } from './replay.js'
import { migrateStream, streamToMigrate } from './streams/migrate-stream.js'
import { warnOfReplay, warnOfUnmarkedStream } from './warnings.js'
import { isUnreadResponse, withoutHeaders } from './web-response.js'

/**
 * Migrates a payload that Fastify does not serialize: text, bytes, a stream, a `Response` or nothing. Only JSON text
 * and a marked stream have a body to migrate; the others can change their status and headers. What a hook sends may be a replay.
 */
export function migrateSerialized(
  outgoing: Outgoing,
  payload: unknown,
  fromHook: boolean,
  done: (payload: unknown) => void,
  failed: (error: Error) => void,
): void {
  if (takeSkip(outgoing.reply) || outgoing.sending.gaveUp) {
    outgoing.sending.migrated = true
    done(payload)
    return
  }
  const stream = payload as Partial<Readable> | undefined
  const discard = (error: Error): void => {
    stream?.destroy?.()
    failed(error)
  }
  convert(outgoing, () => migrate(outgoing, payload, fromHook), done, discard)
  if (!outgoing.sending.converting) return
  // Nobody listens to the stream yet. Fastify finds its error once it gets it, and after a time-out it never does.
  stream?.on?.('error', () => {})
  outgoing.reply.raw.once('close', () => stream?.destroy?.())
}

function migrate(outgoing: Outgoing, payload: unknown, fromHook: boolean): Maybe<() => unknown> {
  const { reply, state, plan } = outgoing
  const response = isUnreadResponse(payload) ? payload : undefined
  if (response) reply.code(response.status)
  const { statusCode } = reply
  const sentType = mediaTypeOf(response?.headers.get('content-type') ?? reply.getHeader('content-type'))
  const isJsonText = typeof payload === 'string' && isJsonReply(reply)
  const marked = streamToMigrate(outgoing, sentType)
  if (marked && (marked.format || !isJsonText)) return migrateStream(outgoing, payload, marked)

  const mediaType = declaredMediaType(reply, plan)
  const migration = plan.responseMigration(mediaType, false)
  const first = migration.start(statusCode)
  const headSchema = plan.headSchema(statusCode, mediaType)
  const untouched = !plan.altersBody(statusCode, mediaType)
  if (untouched && first.status === statusCode) return () => payload

  const body = !untouched && isJsonText ? parsedJson(payload) : undefined
  if (body === undefined && first.move && !first.next && streamFormatOf(sentType)) warnOfUnmarkedStream(outgoing)
  const replay = fromHook && body !== undefined ? versionOfReplay(outgoing, body, mediaType) : 'head'
  if (replay === 'client') {
    leaveLinks(reply)
    return () => payload
  }
  const { draft, commit } = responseDraft(reply, body, headersOf(outgoing, payload))
  const empty = payload === undefined || payload === null || payload === ''

  const finish = ({ routeSchema, status }: Segment): unknown => {
    const bodiless = body === undefined && (!empty || draft.body === undefined || statusCode === 304)
    if (bodiless || (routeSchema === headSchema && sameJson(draft.body, body))) {
      const changed = commit()
      return response ? withoutHeaders(response, changed, status) : payload
    }
    // What a converter makes of an error is sent as it is: head's schema has filtered it already.
    const serialize = (isSuccess(statusCode) || !first.next) && plan.serializer(routeSchema, status, mediaType)
    const text = isRaw(draft) ? (draft.body ?? '') : written(plan, serialize || stringifyJson, draft.body)
    draft.headers['content-type'] ??= 'application/json; charset=utf-8'
    commit()
    reply.removeHeader('content-length')
    if (replay === 'either' && text !== payload) warnOfReplay(outgoing)
    return text
  }
  return after(migration.run(draft, state.context(reply.request)), (last) => () => finish(last))
}

function written(plan: Plan, serialize: Serializer, body: unknown): string {
  try {
    return serialize(body)
  } catch (error) {
    throw plan.unfitResponse(error)
  }
}

/** The headers that Fastify is about to take from a payload. */
function headersOf({ reply }: Outgoing, payload: unknown): Fields {
  if (isUnreadResponse(payload)) {
    const cookies = [reply.getHeader('set-cookie') ?? [], payload.headers.getSetCookie()].flat()
    return { ...Object.fromEntries(payload.headers), ...(cookies.length > 0 && { 'set-cookie': cookies }) }
  }
  if (reply.hasHeader('content-type')) return {}
  if (typeof payload === 'string') return { 'content-type': 'text/plain; charset=utf-8' }
  return ArrayBuffer.isView(payload) ? { 'content-type': 'application/octet-stream' } : {}
}
