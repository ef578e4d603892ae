import type { FastifyReply } from 'fastify'
import type { Plan } from '../plans/plan.js'

/** A content type without its parameters, in lower case; empty when there is none. */
export function mediaTypeOf(contentType: unknown): string {
  const [type = ''] = String(contentType ?? '').split(';', 1)
  return type.trim().toLowerCase()
}

export function replyMediaType(reply: FastifyReply): string {
  return mediaTypeOf(reply.getHeader('content-type'))
}

/** The reply's media type, if one of the route's schemas names it. */
export function declaredMediaType(reply: FastifyReply, plan: Plan): string {
  return plan.migration.hasMediaTypes ? plan.answeredType(reply.statusCode, replyMediaType(reply)) : ''
}

/** By Fastify's own test. */
export function isJsonType(mediaType: string): boolean {
  return mediaType.includes('json')
}

export function isJsonReply(reply: FastifyReply): boolean {
  return isJsonType(replyMediaType(reply))
}
