import type { FastifyRequest } from 'fastify'
import { PART_KEYS, type RequestData } from '../../migration/routes/request.js'
import { isPlain, put } from '../../schema/schema.js'
import type { Fields, RequestPart } from '../../versions/instruction.js'
import { cookiesOf } from './cookies.js'

const NO_COOKIES: RequestData['cookies'] = Object.freeze({})

/** With `editable`, the headers and cookies are copies for converters to edit. */
export function readRequest(request: FastifyRequest, editable: boolean): RequestData {
  return {
    body: request.body,
    query: request.query as Fields,
    params: request.params as Fields,
    headers: editable ? { ...request.headers } : request.headers,
    cookies: editable ? cookiesOf(request) : NO_COOKIES,
  }
}

export function writeRequest(request: FastifyRequest, { body, query, params, headers }: RequestData): void {
  request.body = body
  request.query = query
  request.params = params
  writePart(request, 'headers', headers)
}

export function writePart(request: FastifyRequest, part: RequestPart, value: unknown): void {
  const { headers } = request.raw
  if (part !== 'headers') request[PART_KEYS[part]] = value
  if (part !== 'headers' || value === headers) return
  // Assigning `request.headers` can only add, so the raw ones are edited.
  const extended = request.headers !== headers
  for (const name of Object.keys(headers)) Reflect.deleteProperty(headers, name)
  for (const [name, field] of Object.entries(value as Fields))
    if (field !== undefined) put(headers, name.toLowerCase(), field)
  if (extended) request.headers = {}
}

/** A parser may leave the body to the handler, as that for multipart does. */
export function hasNoBody({ body, headers, method }: FastifyRequest): boolean {
  return body === undefined && (headers['content-type'] === undefined || method === 'GET' || method === 'HEAD')
}

/** Whether a parsed body nests deeper than `limit`. A stream does not nest, and a multipart body refers back to itself. */
export function isTooDeep(request: FastifyRequest, limit: number): boolean {
  return nestsDeeper(request.body, limit) && !request.mediaType?.startsWith('multipart/')
}

function nestsDeeper(value: unknown, limit: number): boolean {
  if (!isPlain(value)) return false
  if (limit === 0) return true
  if (Array.isArray(value)) return value.some((item) => nestsDeeper(item, limit - 1))
  for (const key in value) if (typeof value[key] === 'object' && nestsDeeper(value[key], limit - 1)) return true
  return false
}
