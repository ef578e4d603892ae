import { type Schema, without } from './schema.js'
import { mapChildren, mapDefinitions } from './walk.js'

/** A schema for a compiler, which would take an `$id` in an example for the schema's own. */
export function withoutSampleIds(schema: Schema): Schema {
  const misleading = Object.keys(schema).filter((key) => /^(?:x-|examples?$)/.test(key) && holdsId(schema[key]))
  return mapChildren(mapDefinitions(without(schema, ...misleading), withoutSampleIds), withoutSampleIds)
}

function holdsId(value: unknown, above: readonly unknown[] = []): boolean {
  if (typeof value !== 'object' || value === null || above.includes(value)) return false
  return '$id' in value || Object.values(value).some((inner) => holdsId(inner, [...above, value]))
}
