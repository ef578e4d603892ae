import { parse, serialize } from 'cookie'
import type { FastifyRequest } from 'fastify'
import { PART_KEYS, type RequestData, type RequestMigration } from '../migration/request.js'
import { put, sameJson } from '../schema/schema.js'
import type { Fields } from '../versions/instruction.js'

type Cookies = RequestData['cookies']

/** @fastify/cookie has parsed them already, if it is there. */
type WithCookies = FastifyRequest & { cookies?: Cookies }

const NO_COOKIES: Cookies = Object.freeze({})

function cookiesOf(request: WithCookies): Cookies {
  return { ...(request.cookies ?? parse(request.headers.cookie ?? '')) }
}

export function readRequest(request: FastifyRequest, { converts }: RequestMigration): RequestData {
  return {
    body: request.body,
    query: request.query as Fields,
    params: request.params as Fields,
    headers: converts ? { ...request.headers } : request.headers,
    cookies: converts ? cookiesOf(request) : NO_COOKIES,
  }
}

/** A converter edits cookies or the header that holds them, and the other follows. */
export function settleCookies(request: WithCookies, data: RequestData): void {
  if (!sameJson(data.cookies, cookiesOf(request))) {
    const pairs = Object.entries(data.cookies).flatMap(([name, value]) =>
      value === undefined ? [] : serialize(name, value),
    )
    data.headers.cookie = pairs.length === 0 ? undefined : pairs.join('; ')
  }
  if (request.cookies && data.headers.cookie !== request.headers.cookie)
    request.cookies = parse(String(data.headers.cookie ?? ''))
}

export function writeRequest(request: FastifyRequest, data: RequestData): void {
  request[PART_KEYS.body] = data.body
  request[PART_KEYS.querystring] = data.query
  request[PART_KEYS.params] = data.params
  const { headers } = request.raw
  if (data.headers === headers) return
  // Assigning `request.headers` can only add, so the raw ones are edited.
  const extended = request.headers !== headers
  for (const name of Object.keys(headers)) Reflect.deleteProperty(headers, name)
  for (const [name, value] of Object.entries(data.headers))
    if (value !== undefined) put(headers, name.toLowerCase(), value)
  if (extended) request.headers = {}
}

/** Whether a parsed body nests deeper than `limit`. */
export function nestsDeeper(value: unknown, limit: number): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false
  if (limit === 0) return true
  if (Array.isArray(value)) return value.some((item) => nestsDeeper(item, limit - 1))
  for (const key in value) {
    const field = (value as Fields)[key]
    if (typeof field === 'object' && nestsDeeper(field, limit - 1)) return true
  }
  return false
}
