import { toSchema30 } from '../schema/dialects/to-3-0.js'
import { isRecord, without } from '../schema/schema.js'
import { mapDocument, type OpenApiDocument } from './document.js'

/** A 3.1 document in 3.0. What 3.0 cannot say is left out, so a schema may accept more, and never less. */
export function toDocument30(document: OpenApiDocument): OpenApiDocument {
  const { openapi: _, webhooks, info, components, ...rest } = mapDocument(document, { schema: toSchema30 })
  const license = isRecord(info.license) && { license: without(info.license, 'identifier') }
  return {
    openapi: '3.0.3',
    info: { ...without(info, 'summary'), ...license },
    ...rest,
    ...(webhooks && { 'x-webhooks': webhooks }),
    components: without(components, 'pathItems'),
  }
}
