import { withKeywords } from '../../../schema/dialects/portable.js'
import type { Schema } from '../../../schema/schema.js'
import type { JsonObject } from '../../json.js'
import type { Content } from '../../operations/content.js'
import type { Operation, Response } from '../../operations/operations.js'
import { LOCATIONS, type Parameters } from '../../operations/parameters.js'
import type { Embedder } from '../embed.js'
import { olderStyles } from './messages.js'

/** What an operation takes and gives, as the keys of a route's schema. */
export function partsOf(embedder: Embedder, operation: Operation): JsonObject {
  const { parameters, body, bodyRequired, responses } = operation
  const parts = Object.values(LOCATIONS).map((part) => [
    part,
    parametersSchema(embedder, parameters[part]) ?? undefined,
  ])
  const all = {
    ...Object.fromEntries(parts),
    styles: olderStyles(operation),
    body: contentSchema(embedder, body),
    optionalBody: body.size > 0 ? !bodyRequired : undefined,
    response: Object.fromEntries([...responses].map(([status, each]) => [status, responseSchema(embedder, each)])),
  }
  return Object.fromEntries(Object.entries(all).filter(([, part]) => part !== undefined))
}

export function parametersSchema(embedder: Embedder, parameters: Parameters): unknown {
  if (Object.keys(parameters.properties).length === 0) return null
  const { required, ...rest } = parameters
  return embedder.embed(required.length > 0 ? parameters : rest)
}

export function contentSchema(embedder: Embedder, content: Content): object | undefined {
  if (content.size === 0) return undefined
  if (content.size === 1 && content.has('application/json')) return embedder.embed(content.get('application/json'))
  return {
    content: Object.fromEntries([...content].map(([type, schema]) => [type, { schema: embedder.embed(schema) }])),
  }
}

/** As @fastify/swagger reads it: a `null` type is an empty body, and `headers` stands beside the schema's keywords. */
export function responseSchema(embedder: Embedder, { content, description, headers }: Response): object {
  const schema = contentSchema(embedder, content) ?? { type: 'null', ...(description && { description }) }
  if (Object.keys(headers.properties).length === 0) return schema
  return withKeywords(schema as Schema, { headers: embedder.body(headers).properties })
}
