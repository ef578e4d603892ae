import type { OpenApiDocument } from '../openapi/document.js'
import { isRecord } from '../schema/schema.js'

/** What a viewer needs to open at an operation. */
export interface OperationPlace {
  method: string
  path: string
  tag: string | undefined
  id: string | undefined
}

/** Finds an endpoint of the changelog, such as `GET /users/{id}`, in a document. */
export function findOperation(document: OpenApiDocument, endpoint: string): OperationPlace | undefined {
  const method = endpoint.slice(0, endpoint.indexOf(' ')).toLowerCase()
  const wanted = endpoint.slice(method.length + 1)
  // A document's path may have the version before it, or lack a start that its server has.
  const [found] = Object.entries(document.paths as Record<string, Record<string, unknown>>)
    .map(([path, item]) => ({ path, bare: path.replace(/(.)\/$/, '$1'), operation: item[method] }))
    .filter(({ bare, operation }) => isRecord(operation) && (bare.endsWith(wanted) || wanted.endsWith(bare)))
    .sort((a, b) => Math.abs(a.bare.length - wanted.length) - Math.abs(b.bare.length - wanted.length))
  if (!found) return undefined
  const { tags, operationId } = found.operation as { tags?: string[]; operationId?: string }
  return { method, path: found.path, tag: tags?.[0], id: operationId }
}
