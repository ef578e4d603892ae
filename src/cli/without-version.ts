import { asObject } from '../diff/json.js'
import { Source } from '../diff/source.js'
import { mapDocument, type OpenApiDocument } from '../openapi/document.js'
import { joinItems } from '../openapi/path-item.js'
import { isSameParameter } from '../openapi/version-parameter.js'
import type { VersionSource } from '../plugin/version/sources.js'
import { referenceOf } from '../schema/inspect.js'
import { isRecord, own, put, type Schema, without } from '../schema/schema.js'

const PREFIX = 'x-api-version-prefix'

/**
 * A document without the parameter, media type or path prefix that names its version. Two versions always differ in
 * those, which is no difference between their contracts. A published file does not mark its parameter, so `sources` tell.
 */
export function withoutVersion(document: OpenApiDocument, sources: readonly VersionSource[] = []): OpenApiDocument {
  const source = Source.ofDocument(document, 'older')
  const isOwn = (node: unknown): boolean => {
    if (!isRecord(node)) return true
    const ref = referenceOf(node)
    const parameter = asObject(typeof ref === 'string' ? source.find(ref, node)?.value : node)
    return (
      node['x-api-version'] !== true &&
      !sources.some(({ kind, name }) => kind !== 'path' && isSameParameter({ in: kind, name }, parameter))
    )
  }
  const operation = (node: Schema): Schema =>
    Array.isArray(node.parameters) ? { ...node, parameters: node.parameters.filter(isOwn) } : node
  const message = (node: Schema): Schema =>
    isRecord(node.content)
      ? { ...node, content: Object.fromEntries(Object.entries(node.content).filter(([, media]) => isOwn(media))) }
      : node
  const mapped = mapDocument(document, { operation, path: operation, message })
  const prefix = document[PREFIX]
  if (typeof prefix !== 'string') return mapped
  const paths: OpenApiDocument['paths'] = {}
  for (const [full, item] of Object.entries(mapped.paths ?? {})) {
    const path = `${full}/`.startsWith(`${prefix}/`) ? full.slice(prefix.length) || '/' : full
    put(paths, path, joinItems(own(paths, path), item))
  }
  return { ...without(mapped, PREFIX), paths }
}
