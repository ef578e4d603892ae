import { createHash } from 'node:crypto'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { Unauthorized } from './errors.js'
import type { ApiKey } from './schemas.js'

declare module 'fastify' {
  interface FastifyRequest {
    apiKey?: ApiKey
  }
}

/** Finds the caller's API key. A real API would insist on one; here a caller may name a version instead. */
export async function authenticate(request: FastifyRequest, reply: FastifyReply): Promise<void> {
  const { authorization } = request.headers
  if (authorization === undefined) return

  const secret = authorization.replace(/^bearer +/i, '')
  const [key] = await request.server.database.all<ApiKey>(
    'select name, pinned_version from api_keys where secret_sha256 = $1',
    [createHash('sha256').update(secret).digest('hex')],
  )
  if (!key) throw new Unauthorized()
  request.apiKey = key

  // An upgrade changes the answer while the request stays the same, which `Vary` cannot tell a cache.
  reply.header('cache-control', 'private, no-cache')
}
