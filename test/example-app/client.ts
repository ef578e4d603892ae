export const VERSIONS = ['2023-03-01', '2023-09-15', '2024-04-10', '2024-11-20', '2025-06-01', '2026-12-21']
export const OLDEST = VERSIONS[0]
export const NEWEST = VERSIONS[5]

/** Calls the example over HTTP: by default a GET, or a POST when there is a body. */
export async function call(url, { version, key, body, method = body ? 'POST' : 'GET' } = {}) {
  const response = await fetch(url, {
    method,
    headers: {
      ...(version && { 'x-api-version': version }),
      ...(key && { authorization: `Bearer ${key}` }),
      ...(body && { 'content-type': 'application/json' }),
    },
    body: body && JSON.stringify(body),
  })
  return {
    status: response.status,
    version: response.headers.get('x-api-version'),
    headers: response.headers,
    body: await response.json(),
  }
}
