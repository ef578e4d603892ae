import { withoutProse } from '../../schema/dialects/portable.js'
import { canonical } from '../../schema/model/canonical.js'
import { asObject, type JsonObject } from '../json.js'

/** Schemas by media type. `undefined` stands for a media type that has none. */
export type Content = Map<string, unknown>

/** On the parameter or media type that names the version, in an app's own documents. */
export const VERSION_MARK = 'x-api-version'

export function readContent(holder: JsonObject): Content {
  // A media type that names the version is spelled otherwise in each, and repeats the schema of another.
  const types = Object.entries(asObject(holder.content)).filter(([, media]) => asObject(media)[VERSION_MARK] !== true)
  return new Map(types.map(([type, media]) => [plainType(type), asObject(media).schema]))
}

/** Equal for two contents that are written alike, prose aside. */
export function structureOf(content: Content = new Map()): string {
  return canonical(Object.fromEntries([...content].map(([type, schema]) => [type, withoutProse(schema)])))
}

/** A media type as Fastify looks it up. */
export function plainType(type: string): string {
  return type.toLowerCase().replace(/\s*;\s*charset="?utf-?8"?$/, '')
}
