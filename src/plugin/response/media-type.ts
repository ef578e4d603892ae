import type { FastifyReply } from 'fastify'
import type { Plan } from '../plans/plan.js'

/** The reply's content type without its parameters, in lower case; empty when it has none. */
export function replyMediaType(reply: FastifyReply): string {
  const [type = ''] = String(reply.getHeader('content-type') ?? '').split(';', 1)
  return type.trim().toLowerCase()
}

/** The reply's media type, if one of the route's schemas names it. */
export function declaredMediaType(reply: FastifyReply, { migration }: Plan): string {
  return migration.hasMediaTypes ? migration.knownMediaType(replyMediaType(reply)) : ''
}

/** By Fastify's own test. */
export function isJsonReply(reply: FastifyReply): boolean {
  return replyMediaType(reply).includes('json')
}
