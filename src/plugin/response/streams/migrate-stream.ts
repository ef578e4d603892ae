import type { FastifyReply } from 'fastify'
import { type MarkedStream, markedStream, streamFormatOf } from '../../../history/routes/streams.js'
import { after, type Maybe } from '../../../migration/maybe.js'
import { responseDraft } from '../draft.js'
import { mediaTypeOf, replyMediaType } from '../media-type.js'
import type { Outgoing } from '../outgoing.js'
import { isResponse } from '../web-response.js'
import { convertedStream, convertedText } from './converted.js'
import { bytesOf, isWhole, sourceOf } from './sources.js'

const OF_HEADS_BYTES =
  'content-length content-encoding accept-ranges etag content-md5 content-digest repr-digest digest'
const HOP_BY_HOP = 'connection keep-alive proxy-connection te transfer-encoding upgrade'

/** The marked stream that a reply of this media type is, if the client's version has other events than head. */
export function streamToMigrate({ reply: { statusCode }, plan }: Outgoing, sentType: string): MarkedStream | undefined {
  const marked = plan.hasStreams ? markedStream(plan.migration.route, statusCode, sentType) : undefined
  return marked && plan.altersBody(statusCode, marked.mediaType) ? marked : undefined
}

/** Migrates a payload whose schema `streamOf` marks. Converters also run once with no body, for the status and headers. */
export function migrateStream(outgoing: Outgoing, payload: unknown, marked: MarkedStream): Maybe<() => unknown> {
  const { reply, state, plan } = outgoing
  const body = isResponse(payload) ? unwrap(reply, payload) : payload
  const encoding = forgetHeadsBytes(reply)
  const convert = (): Maybe<unknown> => {
    if (body === undefined || body === null) return undefined
    if (isWhole(body) && encoding === 'identity') return convertedText(bytesOf(body), marked, outgoing)
    return convertedStream(sourceOf(body, encoding), marked, outgoing)
  }
  return after(convert(), (result) => {
    const { draft, commit } = responseDraft(reply, undefined)
    const converted = plan.responseMigration(marked.mediaType, false).run(draft, state.context(reply.request))
    return after(converted, () => () => {
      const type = mediaTypeOf(draft.headers['content-type'])
      if (result !== undefined && type !== replyMediaType(reply) && streamFormatOf(type) !== marked.format) {
        throw plan.unfit(`a converter cannot turn its stream into ${type || 'another type'}`, undefined)
      }
      commit()
      return result
    })
  })
}

/** Removes the headers that describe head's bytes, and returns how those are encoded. */
export function forgetHeadsBytes(reply: FastifyReply): string {
  const encoding = String(reply.getHeader('content-encoding') ?? 'identity').toLowerCase()
  for (const name of OF_HEADS_BYTES.split(' ')) reply.removeHeader(name)
  return encoding
}

/** Moves the headers to the reply as Fastify would, and returns the body. */
function unwrap(reply: FastifyReply, { headers, body, url }: Response): unknown {
  // `fetch` decodes a body, and leaves its header.
  const skipped = [...HOP_BY_HOP.split(' '), ...(url === '' ? [] : ['content-encoding'])]
  for (const [name, value] of headers) if (!skipped.includes(name)) reply.header(name, value)
  return body
}
