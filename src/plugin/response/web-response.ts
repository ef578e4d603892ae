export function isResponse(payload: unknown): payload is Response {
  // `instanceof` would make Node load its fetch code for every other payload.
  return typeof payload === 'object' && Object.prototype.toString.call(payload) === '[object Response]'
}

/** One that has been read is left for Fastify to refuse. */
export function isUnreadResponse(payload: unknown): payload is Response {
  return isResponse(payload) && !payload.bodyUsed && !payload.body?.locked
}

/** `response` with another status and without some headers, so that those of the reply show. */
export function withoutHeaders(response: Response, names: readonly string[], status: number): Response {
  if (names.length === 0 && status === response.status) return response
  const headers = new Headers(response.headers)
  for (const name of names) headers.delete(name)
  return new Response([204, 205, 304].includes(status) ? null : response.body, { status, headers })
}
