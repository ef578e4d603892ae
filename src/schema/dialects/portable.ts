import { isKeyword } from '../model/constraints.js'
import { HOLDS_CHILDREN } from '../model/own-shape.js'
import { isRecord, type Schema } from '../schema.js'
import { mapChildren } from '../walk.js'
import { foldExclusiveBounds } from './exclusive-bounds.js'

const PROSE: readonly string[] = ['title', 'description', 'examples']

/** Fastify's validator refuses keywords that it does not know, such as `example`, `xml` and extensions. */
const KEPT = new Set([
  ...HOLDS_CHILDREN,
  ...['type', 'nullable', 'enum', 'const', 'properties', 'required'],
  ...['allOf', 'anyOf', 'oneOf', ...PROSE],
])

function isPortable(keyword: string): boolean {
  return KEPT.has(keyword) || isKeyword(keyword)
}

/** One node of a document as a route can hold it. `inner` rewrites its subschemas, and `follow` its reference. */
export function portable(node: Schema, inner: (child: Schema) => Schema, follow: (ref: string) => Schema): Schema {
  const kept = Object.entries(node).filter(([key]) => isPortable(key))
  const copy = mapChildren(foldExclusiveBounds(Object.fromEntries(kept)), inner)
  if (typeof node.$ref !== 'string') return copy
  const target = follow(node.$ref)
  return Object.keys(copy).length === 0 ? target : withKeywords(target, copy)
}

/** What a schema says of its values, for comparing it as JSON: no prose, and no `allOf` that was only there to add some. */
export function withoutProse(schema: unknown): unknown {
  if (!isRecord(schema)) return schema
  const kept = Object.entries(schema).filter(([key]) => key === '$ref' || (isPortable(key) && !PROSE.includes(key)))
  const { allOf = [], ...node } = mapChildren(Object.fromEntries(kept), (child) => withoutProse(child) as Schema)
  const parts = [allOf].flat().filter((part) => !isRecord(part) || Object.keys(part).length > 0)
  if (parts.length === 1 && Object.keys(node).length === 0) return parts[0]
  return parts.length === 0 ? node : { ...node, allOf: parts }
}

/** A schema with more keywords. One with an `$id` must stay as it is, so they go around it. */
export function withKeywords(schema: Schema, keywords: Schema): Schema {
  if (schema.$id === undefined) return { ...schema, ...keywords }
  return { ...keywords, allOf: [schema, ...(keywords.allOf ?? [])] }
}
