import type { FastifyReply } from 'fastify'
import { isJson, JSON_TYPE, type Media, olderType } from '../../history/messages/media.js'
import { statusKey } from '../../history/routes/route.js'
import { own } from '../../schema/schema.js'
import type { Plan } from '../plans/plan.js'
import type { AcceptedType } from '../version/echo.js'
import type { SetHeaders } from './headers.js'
import { mediaTypeOf } from './media-type.js'
import { isUnreadResponse, withoutHeaders } from './web-response.js'

/** Adds the client's `Content-Type` to the headers of a version. It is set last, as Fastify picks a serializer by head's. */
export function withContentType(setHeaders: SetHeaders, acceptedType: AcceptedType | undefined): SetHeaders {
  return (reply, state, given) => {
    const payload = setHeaders(reply, state, given)
    const { plan, served } = state
    if (!served || (!acceptedType && !plan?.retypes)) return payload
    const response = isUnreadResponse(payload) && payload.headers.has('content-type') ? payload : undefined
    const current = String(response?.headers.get('content-type') ?? reply.getHeader('content-type'))
    const media = plan && versionMedia(reply, plan)
    const answered = mediaTypeOf(current)
    let type = media && plan.retypes ? inVersion(media, answered, reply, plan) : answered
    if (type === JSON_TYPE && !/;\s*version=/i.test(current)) {
      const accepted = acceptedType?.(reply.request.headers.accept, served)
      if (accepted !== undefined && !hasOwnSchema(media, mediaTypeOf(accepted))) type = accepted
    }
    if (type === answered) return payload
    reply.header('content-type', current.replace(/^[^;]*/, type))
    return response ? withoutHeaders(response, ['content-type'], response.status) : payload
  }
}

function versionMedia({ statusCode }: FastifyReply, { migration, stage }: Plan): Media | undefined {
  const shape = migration.route.shapes.at(stage)
  return shape.response[statusKey(shape, statusCode) ?? '']
}

/** What the version calls the JSON that was answered. Other bytes get their type from the converter that makes them. */
function inVersion(media: Media, answered: string, { statusCode }: FastifyReply, plan: Plan): string {
  if (!isJson(answered) || own(media.schemas, answered)) return answered
  const older = olderType(media, plan.answeredType(statusCode, answered))
  return older !== '' && own(media.schemas, older) && isJson(older) ? older : answered
}

/** Whether the route gives a media type a schema apart from that of JSON, which the body was not written by. */
function hasOwnSchema(media: Media | undefined, mediaType: string): boolean {
  const schemas = media?.schemas ?? {}
  return mediaType in schemas && schemas[mediaType]?.raw !== schemas[JSON_TYPE]?.raw
}
