import { isJsonSchema } from '../schema/library.js'
import { isRecord, mapValues, type Schema } from '../schema/schema.js'
import type { Describer } from './describer.js'
import { mapPart } from './document.js'
import type { RouteSchema } from './route-schema.js'

/**
 * Takes to the describer's version the schemas that only documents read: those of cookies, response headers and
 * callbacks. A part that cannot be read as JSON Schema, such as Joi's, becomes a schema that accepts anything.
 */
export function withSideSchemas(schema: RouteSchema, describer: Describer): RouteSchema {
  const describe = (part: unknown): Schema => readable(describer.other({ body: part }).body)
  const withHeaders = (declared: unknown): Schema => {
    const response = readable(declared)
    return isRecord(response.headers) ? { ...response, headers: mapValues(response.headers, describe) } : response
  }
  const answered = (operation: Schema): Schema => ({ responses: { '2XX': { description: 'Received.' } }, ...operation })
  const callback = (each: unknown): unknown => mapPart(each, 'callback', { schema: describe, operation: answered })
  const { body, cookies, response, callbacks } = schema
  return {
    ...schema,
    body: body && readable(body),
    cookies: cookies && describe(cookies),
    response: isRecord(response) ? mapValues(response, withHeaders) : undefined,
    callbacks: isRecord(callbacks) ? mapValues(callbacks, callback) : undefined,
  }
}

function readable(part: unknown): Schema {
  if (!isJsonSchema(part)) return {}
  const { content } = part as Schema
  if (!isRecord(content)) return part as Schema
  const media = (each: unknown): Schema => ({ ...(each as Schema), schema: readable((each as Schema).schema) })
  return { ...part, content: mapValues(content, media) }
}
