import { isRecord, type Schema } from '../../schema/schema.js'
import { mapChildren, mapDefinitions } from '../../schema/walk.js'

/** Node gives header names in lower case. Fastify adapts a schema to that only when the route names no compiler. */
export function withLowerCaseNames(schema: Schema, names = false): Schema {
  const lower = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value)
  const node = mapChildren(mapDefinitions(schema, withLowerCaseNames), (child) =>
    withLowerCaseNames(child, names || child === schema.propertyNames),
  )
  for (const keyword of ['properties', 'dependencies', 'dependentRequired', 'dependentSchemas']) {
    const entries = node[keyword]
    if (!isRecord(entries)) continue
    node[keyword] = Object.fromEntries(
      Object.entries(entries).map(([name, entry]) => [lower(name), Array.isArray(entry) ? entry.map(lower) : entry]),
    )
  }
  for (const keyword of names ? ['required', 'enum', 'const'] : ['required']) {
    const value = node[keyword]
    if (value !== undefined) node[keyword] = Array.isArray(value) ? value.map(lower) : lower(value)
  }
  return node
}
