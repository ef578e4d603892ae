import { mapDocument, type OpenApiDocument } from '../openapi/document.js'
import { joinItems } from '../openapi/path-item.js'
import { isRecord, own, put, type Schema, without } from '../schema/schema.js'

const PREFIX = 'x-api-version-prefix'

/**
 * A document without the parameter, media type or path prefix that names its version. Two versions always differ in
 * those, which is no difference between their contracts.
 */
export function withoutVersion(document: OpenApiDocument): OpenApiDocument {
  const isOwn = (node: unknown): boolean => !isRecord(node) || node['x-api-version'] !== true
  const operation = (node: Schema): Schema =>
    Array.isArray(node.parameters) ? { ...node, parameters: node.parameters.filter(isOwn) } : node
  const message = (node: Schema): Schema =>
    isRecord(node.content)
      ? { ...node, content: Object.fromEntries(Object.entries(node.content).filter(([, media]) => isOwn(media))) }
      : node
  const mapped = mapDocument(document, { operation, message })
  const prefix = document[PREFIX]
  if (typeof prefix !== 'string') return mapped
  const paths: OpenApiDocument['paths'] = {}
  for (const [full, item] of Object.entries(mapped.paths ?? {})) {
    const path = `${full}/`.startsWith(`${prefix}/`) ? full.slice(prefix.length) || '/' : full
    put(paths, path, joinItems(own(paths, path), item))
  }
  return { ...without(mapped, PREFIX), paths }
}
