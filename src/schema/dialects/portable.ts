import { isKeyword } from '../model/constraints.js'
import { HOLDS_CHILDREN } from '../model/own-shape.js'
import type { Schema } from '../schema.js'
import { mapChildren } from '../walk.js'
import { foldExclusiveBounds } from './exclusive-bounds.js'

/** Fastify's validator refuses keywords that it does not know, such as `example`, `xml` and extensions. */
const KEPT = new Set([
  ...HOLDS_CHILDREN,
  ...['type', 'nullable', 'enum', 'const', 'properties', 'required'],
  ...['allOf', 'anyOf', 'oneOf', 'title', 'description', 'examples'],
])

/** One node of a document as a route can hold it. `inner` rewrites its subschemas, and `follow` its reference. */
export function portable(node: Schema, inner: (child: Schema) => Schema, follow: (ref: string) => Schema): Schema {
  const kept = Object.entries(node).filter(([key]) => KEPT.has(key) || isKeyword(key))
  const copy = mapChildren(foldExclusiveBounds(Object.fromEntries(kept)), inner)
  if (typeof node.$ref !== 'string') return copy
  const target = follow(node.$ref)
  return Object.keys(copy).length === 0 ? target : withKeywords(target, copy)
}

/** A schema with more keywords. One with an `$id` must stay as it is, so they go around it. */
export function withKeywords(schema: Schema, keywords: Schema): Schema {
  if (schema.$id === undefined) return { ...schema, ...keywords }
  return { ...keywords, allOf: [schema, ...(keywords.allOf ?? [])] }
}
