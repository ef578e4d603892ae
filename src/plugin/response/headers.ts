import type { FastifyReply } from 'fastify'
import type { RequestState } from '../routing/request-state.js'
import { type Negotiation, SUPPORTED_HEADER } from '../version/negotiation.js'
import { isUnreadResponse, withoutHeaders } from './web-response.js'

const EXPOSE = 'access-control-expose-headers'
const ALLOW_ORIGIN = 'access-control-allow-origin'

/** Sets the headers that every versioned response has, and returns the payload to send. */
export type SetHeaders = (reply: FastifyReply, state: RequestState, payload?: unknown) => unknown

/** It can run twice, and keeps what others set. */
export function versionHeaders(negotiation: Negotiation): SetHeaders {
  const echo = negotiation.echo.toLowerCase()
  const { vary } = negotiation
  const varyText = vary.join(', ')
  const exposed = [negotiation.echo, SUPPORTED_HEADER, 'Deprecation', 'Sunset', 'Link']
  const concerned = [echo, 'vary', ALLOW_ORIGIN, EXPOSE, 'deprecation', 'sunset', 'link']

  /** Fastify would copy these over ours after the last hook. */
  const takeOver = (reply: FastifyReply, response: Response): Response => {
    const names = concerned.filter((name) => response.headers.has(name))
    for (const name of names) reply.header(name, response.headers.get(name))
    return withoutHeaders(response, names, response.status)
  }

  return (reply, { served, notice }, payload) => {
    const result = isUnreadResponse(payload) ? takeOver(reply, payload) : payload
    if (served) reply.header(echo, served.version)
    if (varyText !== '') {
      const theirs = reply.getHeader('vary')
      if (theirs !== '*') reply.header('vary', theirs === undefined ? varyText : merged(theirs, vary))
    }
    if (reply.hasHeader(ALLOW_ORIGIN) || reply.hasHeader(EXPOSE)) {
      reply.header(EXPOSE, merged(reply.getHeader(EXPOSE), exposed))
    }
    if (!notice) return result
    if (notice.deprecatedAt !== undefined) reply.header('deprecation', `@${Math.floor(notice.deprecatedAt / 1000)}`)
    if (notice.sunsetAt !== undefined) reply.header('sunset', new Date(notice.sunsetAt).toUTCString())
    if (notice.links.length === 0) return result
    const links = [reply.getHeader('link') ?? []].flat().join(', ')
    reply.header('link', [links || [], notice.links.filter((link) => !links.includes(link))].flat().join(', '))
    return result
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
