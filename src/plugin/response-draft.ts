import { serialize } from 'cookie'
import type { FastifyReply } from 'fastify'
import type { ResponseData } from '../migration/response.js'
import { mapValues } from '../schema/schema.js'
import type { CookieOptions } from '../versions/endpoint-builder.js'
import type { Fields } from '../versions/instruction.js'

/** What response converters edit. Nothing reaches the reply until all of them have succeeded. */
export function responseDraft(reply: FastifyReply, body: unknown): { draft: ResponseData; commit(): void } {
  const before = reply.getHeaders() as Fields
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
  const commit = (): void => {
    const changed = Object.keys({ ...before, ...draft.headers }).filter(
      (name) => String(draft.headers[name]) !== String(before[name]),
    )
    for (const name of changed) reply.removeHeader(name)
    for (const name of changed) if (draft.headers[name] !== undefined) reply.header(name, draft.headers[name])
    if (cookies.length > 0) reply.header('set-cookie', cookies)
    reply.code(draft.statusCode)
  }
  return { draft, commit }
}
