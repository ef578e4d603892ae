import { Type } from '@sinclair/typebox'

// A history is plain data: `{ routes, head?, versions }`, with each version's changes by name, newest first.
// Converters use nothing from outside themselves, since a mutant is compiled from their text.

/** A route that takes a body and answers with it. The bodies are in the shapes of all the old versions. */
export const echoes = (method, url, schema, bodies) => ({
  method,
  url,
  schema: { body: schema, response: { 200: schema } },
  requests: bodies.map((body) => ({ body })),
})

/** A route that takes a body and answers with nothing of it. */
export const takes = (method, url, schema, bodies) => ({
  method,
  url,
  schema: { body: schema },
  requests: bodies.map((body) => ({ body })),
  replies: [{}],
})

/** A route that answers with each of these values of head in turn. */
export const gives = (url, schema, replies) => ({ method: 'GET', url, schema: { response: { 200: schema } }, replies })

export const choice = (...members) =>
  Type.Unsafe({ type: typeof members[0] === 'number' ? 'integer' : 'string', enum: members })

// In a union, Fastify would coerce a `null` to the other branch's type.
export const nullable = (schema) => Type.Unsafe({ ...schema, type: [schema.type, 'null'] })

export const V1 = '2023-01-01'
export const V2 = '2024-01-01'
export const V3 = '2024-07-01'
export const V4 = '2025-01-01'
