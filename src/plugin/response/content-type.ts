import type { FastifyReply } from 'fastify'
import { statusKey } from '../../history/route.js'
import type { RequestState } from '../routing/request-state.js'
import type { AcceptedType } from '../version/echo.js'
import type { SetHeaders } from './headers.js'
import { mediaTypeOf } from './media-type.js'
import { isUnreadResponse, withoutHeaders } from './web-response.js'

/** Adds the client's `Content-Type` to the headers of a version. It is set last, as Fastify picks a serializer by head's. */
export function withContentType(setHeaders: SetHeaders, acceptedType: AcceptedType | undefined): SetHeaders {
  if (!acceptedType) return setHeaders
  return (reply, state, given) => {
    const payload = setHeaders(reply, state, given)
    const response = isUnreadResponse(payload) && payload.headers.has('content-type') ? payload : undefined
    const current = String(response?.headers.get('content-type') ?? reply.getHeader('content-type'))
    if (!state.served || mediaTypeOf(current) !== 'application/json' || /;\s*version=/i.test(current)) return payload
    const type = acceptedType(reply.request.headers.accept, state.served)
    if (type === undefined || hasOwnSchema(reply, state, mediaTypeOf(type))) return payload
    reply.header('content-type', current.replace(/^[^;]*/, type))
    return response ? withoutHeaders(response, ['content-type'], response.status) : payload
  }
}

/** Whether the route gives a media type a schema apart from that of JSON, which the body was not written by. */
function hasOwnSchema(reply: FastifyReply, { plan }: RequestState, mediaType: string): boolean {
  const shape = plan?.migration.route.shapes.at(plan.stage)
  const schemas = shape?.response[statusKey(shape, reply.statusCode) ?? '']?.schemas ?? {}
  return mediaType in schemas && schemas[mediaType]?.raw !== schemas['application/json']?.raw
}
