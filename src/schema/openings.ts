import { cached } from '../cached.js'
import { IDENTITY, type Lookup, type Schema } from './schema.js'
import { reachable, refsOf, visitSchemas } from './walk.js'

const SHAPING: readonly string[] = ['type', 'properties', 'items', '$ref', 'allOf', 'anyOf', 'oneOf', 'enum', 'const']

/** Whether a serializer passes on data here that nothing declares. */
function isOpen(node: Schema): boolean {
  if (node.additionalProperties || node.patternProperties) return true
  if ([node.type].flat().includes('array')) return !node.items && !node.prefixItems
  return !SHAPING.some((keyword) => keyword in node)
}

const known = new WeakMap<Schema, { openings: unknown[]; refs: Set<string> }>()

function survey(schema: Schema): { openings: unknown[]; refs: Set<string> } {
  return cached(known, schema, () => {
    const openings: unknown[] = []
    visitSchemas(schema, (node) => isOpen(node) && openings.push(node[IDENTITY] ?? node))
    return { openings, refs: refsOf(schema) }
  })
}

/** The places in some schemas that let undeclared data through, each known by what it keeps from version to version. */
export function openingsOf(schemas: readonly Schema[], lookup: Lookup): Set<unknown> {
  const all = reachable(schemas, (schema) => [...survey(schema).refs].flatMap<Schema>((id) => lookup(id) ?? []))
  return new Set([...all].flatMap((schema) => survey(schema).openings))
}
