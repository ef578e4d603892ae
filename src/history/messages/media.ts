import { own } from '../../schema/schema.js'
import type { Fields } from '../../versions/instruction.js'

/** One schema of a route. Without a `key` it cannot be read as JSON Schema, and is passed on as it is. */
export interface RouteSchema {
  key: string | undefined
  raw: unknown
  /** The stage at which it was written. */
  since: number
  /** The schema that it took the place of, and the stage at which it did. */
  replaced?: { schema: RouteSchema; stage: number }
}

/** The schemas of a body, a response or another part. One that serves every media type is filed under `''`. */
export interface Media {
  schemas: Record<string, RouteSchema>
  /** What was declared, when that was `{ content }`. */
  declared?: { content: Record<string, Fields> }
  /** What it took the place of, and which of that one's types stands for each of its own that goes by another name. */
  newer?: { media: Media; types: Record<string, string> }
}

export const JSON_TYPE = 'application/json'
export const FORM_TYPE = 'application/x-www-form-urlencoded'

/** Whether a type's bytes are one JSON value. So are those of a schema that names no type. */
export function isJson(type: string): boolean {
  return /^$|[/+]json(?:$|\s*;)/i.test(type)
}

/** Whether the plugin can read a request of this type by itself. */
export function isReadable(type: string): boolean {
  return isJson(type) || type === FORM_TYPE
}

/** The type that stands for a message when nothing names one. */
export function mainType(types: readonly string[]): string | undefined {
  return types.find((type) => type === JSON_TYPE) ?? types.find(isJson) ?? types.find(isReadable) ?? types[0]
}

/** The schema for a type, as this version or a newer one calls it. */
export function schemaFor(media: Media | undefined, mediaType: string): RouteSchema | undefined {
  return media && (own(media.schemas, olderType(media, mediaType)) ?? media.schemas[''] ?? media.schemas['*/*'])
}

/** What `media` calls a type of head's. */
export function olderType({ schemas, newer }: Media, type: string): string {
  if (!newer || own(schemas, type)) return type
  const between = olderType(newer.media, type)
  if (own(schemas, between)) return between
  const key = own(newer.media.schemas, between) || !isJson(between) ? between : ''
  return mainType(Object.keys(newer.types).filter((each) => newer.types[each] === key)) ?? between
}

/** What `target` calls a type of `media`, which took its place in an older version. */
export function newerType(media: Media | undefined, target: Media | undefined, type: string): string {
  if (!media?.newer || media === target) return type
  const { media: next, types } = media.newer
  const paired = media.declared ? own(types, type) : own(next.schemas, type) ? type : types['']
  return newerType(next, target, paired ?? type)
}

/** Whether some type goes by another name than in head. */
export function isRetyped({ newer }: Media): boolean {
  return newer !== undefined && (Object.keys(newer.types).length > 0 || isRetyped(newer.media))
}
