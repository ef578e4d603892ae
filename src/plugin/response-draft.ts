import { serialize } from 'cookie'
import type { FastifyReply } from 'fastify'
import { type Maybe, settle } from '../migration/maybe.js'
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

/** Whether a converter made a body that is sent as it is: none, bytes, or text of another type than JSON. */
export function isRaw({ body, headers }: ResponseData): boolean {
  const isJson = String(headers['content-type'] ?? 'json').includes('json')
  return body === undefined || Buffer.isBuffer(body) || (typeof body === 'string' && !isJson)
}

/**
 * Like `settle`, and the reply counts as sent while an async converter works on it. Otherwise Fastify would go on to
 * the handler after a hook that sends a refusal and does not return the reply, which a client could choose by version.
 */
export function settleReply<Value>(
  reply: FastifyReply,
  run: () => Maybe<Value>,
  done: (value: Value) => void,
  failed: (error: unknown) => void,
): void {
  let waits = false
  const resume =
    <Outcome>(next: (outcome: Outcome) => void) =>
    (outcome: Outcome): void => {
      if (waits) Reflect.deleteProperty(reply, 'sent')
      next(outcome)
    }
  const start = (): Maybe<Value> => {
    const result = run()
    waits = result instanceof Promise
    if (waits) Object.defineProperty(reply, 'sent', { value: true, configurable: true })
    return result
  }
  settle(start, resume(done), resume(failed))
}
