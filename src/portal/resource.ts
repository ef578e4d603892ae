import { createHash } from 'node:crypto'
import type { FastifyReply, FastifyRequest } from 'fastify'

/** A finished answer. Its body is bytes, so that no serializer or hook of the app takes it for data. */
export interface Resource {
  type: string
  body: Buffer
  etag: string
}

export function resource(type: string, text: string): Resource {
  const body = Buffer.from(text)
  const hash = createHash('sha256').update(body).digest('base64url').slice(0, 27)
  return { type: `${type}; charset=utf-8`, body, etag: `"${hash}"` }
}

/** Sends a resource, or 304 to a client that has it. `guarded` keeps it out of shared caches. */
export function send(request: FastifyRequest, reply: FastifyReply, sent: Resource, guarded: boolean): FastifyReply {
  if (!reply.hasHeader('cache-control')) reply.header('cache-control', guarded ? 'private, no-cache' : 'no-cache')
  reply.header('x-content-type-options', 'nosniff')
  if (reply.statusCode === 200) {
    reply.header('etag', sent.etag)
    // A proxy that compresses the body hands the tag on as a weak one.
    const held = (request.headers['if-none-match'] ?? '').split(',').map((tag) => tag.trim().replace(/^W\//, ''))
    if (held.includes(sent.etag) || held.includes('*')) return reply.code(304).send()
  }
  return reply.type(sent.type).send(sent.body)
}
