import { serialize } from 'cookie'
import type { FastifyReply } from 'fastify'
import type { ResponseData } from '../../migration/routes/response.js'
import { mapValues } from '../../schema/schema.js'
import type { CookieOptions } from '../../versions/endpoint-builder.js'
import type { Fields } from '../../versions/instruction.js'
import { noteConverted } from './links/spelled.js'
import { isJsonType, mediaTypeOf } from './media-type.js'

export interface Draft {
  draft: ResponseData
  /** Writes the draft's status and headers to the reply, and returns the names of the headers that changed. */
  commit(): string[]
}

/**
 * What response converters edit. Nothing reaches the reply until all of them have succeeded. `later` holds the headers
 * that Fastify has yet to set.
 */
export function responseDraft(reply: FastifyReply, body: unknown, later: Fields = {}): Draft {
  const before: Fields = { ...reply.getHeaders(), ...later }
  const cookies: string[] = []
  const setCookie = (name: string, value: string, options?: CookieOptions): void => {
    cookies.push(serialize(name, value, { path: '/', ...options }))
  }
  const draft: ResponseData = {
    body,
    statusCode: reply.statusCode,
    headers: mapValues(before, (value) => (Array.isArray(value) ? [...value] : value)),
    setCookie,
    clearCookie: (name, options) => setCookie(name, '', { ...options, expires: new Date(0), maxAge: 0 }),
  }
  const commit = (): string[] => {
    const changed = Object.keys({ ...before, ...draft.headers }).filter(
      (name) => String(draft.headers[name]) !== String(before[name]),
    )
    for (const name of changed) noteConverted(reply, name.toLowerCase(), before[name.toLowerCase()])
    for (const name of changed) reply.removeHeader(name)
    for (const name of changed) if (draft.headers[name] !== undefined) reply.header(name, draft.headers[name])
    if (cookies.length > 0) reply.header('set-cookie', cookies)
    reply.code(draft.statusCode)
    return changed
  }
  return { draft, commit }
}

/** Whether a converter made a body that is sent as it is: none, bytes, or text of another type than JSON. */
export function isRaw({ body, headers }: ResponseData): boolean {
  const isJson = isJsonType(mediaTypeOf(headers['content-type'] ?? 'application/json'))
  return body === undefined || Buffer.isBuffer(body) || (typeof body === 'string' && !isJson)
}
