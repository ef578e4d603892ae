import type { FastifyReply } from 'fastify'
import type { Exchange } from './exchange.js'
import type { Negotiation } from './negotiation.js'

export const SUPPORTED_HEADER = 'API-Supported-Versions'

const EXPOSE = 'access-control-expose-headers'

export type Stamp = (reply: FastifyReply, exchange: Exchange) => void

/** Sets the headers that every versioned response has. It can run twice, and keeps what others set. */
export function createStamp(negotiation: Negotiation): Stamp {
  const echo = negotiation.echo.toLowerCase()
  const { vary } = negotiation
  const varyText = vary.join(', ')
  const exposed = [negotiation.echo, SUPPORTED_HEADER, 'Deprecation', 'Sunset', 'Link']
  return (reply, { served, notice }) => {
    if (served) reply.header(echo, served.version)
    if (varyText !== '') {
      const theirs = reply.getHeader('vary')
      if (theirs !== '*') reply.header('vary', theirs === undefined ? varyText : merged(theirs, vary))
    }
    if (reply.hasHeader('access-control-allow-origin') || reply.hasHeader(EXPOSE)) {
      reply.header(EXPOSE, merged(reply.getHeader(EXPOSE), exposed))
    }
    if (!notice) return
    if (notice.deprecatedAt !== undefined) reply.header('deprecation', `@${Math.floor(notice.deprecatedAt / 1000)}`)
    if (notice.sunsetAt !== undefined) reply.header('sunset', new Date(notice.sunsetAt).toUTCString())
    if (notice.links.length === 0) return
    const links = [reply.getHeader('link') ?? []].flat().join(', ')
    reply.header('link', [links || [], notice.links.filter((link) => !links.includes(link))].flat().join(', '))
  }
}

function merged(theirs: string | number | string[] | undefined, ours: readonly string[]): string {
  const names = String(theirs ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '')
  const known = new Set(names.map((name) => name.toLowerCase()))
  return [...names, ...ours.filter((name) => !known.has(name.toLowerCase()))].join(', ')
}

/**
 * Fastify copies a `Response`'s status and headers over the reply's after the last hook. Moving those that versions
 * touch onto the reply first lets them be changed and merged like any others.
 */
export function detachResponse(reply: FastifyReply, response: Response): () => Response {
  const headers = new Headers(response.headers)
  reply.code(response.status)
  for (const name of ['vary', 'link', EXPOSE]) {
    const value = headers.get(name)
    if (value !== null) reply.header(name, value)
    headers.delete(name)
  }
  return () =>
    new Response([204, 205, 304].includes(reply.statusCode) ? null : response.body, {
      status: reply.statusCode,
      headers,
    })
}

/** The reply's content type without its parameters, in lower case; empty when it has none. */
export function replyMediaType(reply: FastifyReply): string {
  const [type = ''] = String(reply.getHeader('content-type') ?? '').split(';', 1)
  return type.trim().toLowerCase()
}
