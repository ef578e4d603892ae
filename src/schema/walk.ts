import { IN_PLACE, isRecord, type Lookup, mapValues, type Schema } from './schema.js'

const MAPS: ReadonlySet<string> = new Set(['properties', 'patternProperties', 'dependencies', 'dependentSchemas'])
const SUBSCHEMAS: ReadonlySet<string> = new Set([
  'items',
  'prefixItems',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
])
/** Here `true` and `false` are switches that compilers treat specially, not schemas. */
const SWITCHES: ReadonlySet<string> = new Set([
  'additionalProperties',
  'additionalItems',
  'unevaluatedProperties',
  'unevaluatedItems',
])

/** A copy of `schema` with each direct subschema replaced. */
export function mapChildren(schema: Schema, map: (child: Schema) => Schema): Schema {
  const visit = (child: unknown): unknown => {
    if (typeof child === 'boolean') return map(child ? {} : { not: {} })
    return isRecord(child) ? map(child as Schema) : child
  }
  const copy = { ...schema }
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    if (SUBSCHEMAS.has(keyword)) copy[keyword] = Array.isArray(value) ? value.map(visit) : visit(value)
    else if (MAPS.has(keyword) && isRecord(value)) copy[keyword] = mapValues(value, visit)
    else if (SWITCHES.has(keyword) && isRecord(value)) copy[keyword] = visit(value)
  }
  return copy
}

/** Like `mapChildren`, but `schema` itself when no child changes, so that versions go on sharing it. */
export function editChildren(schema: Schema, edit: (child: Schema) => Schema): Schema {
  let changed = false
  const copy = mapChildren(schema, (child) => {
    const edited = edit(child)
    changed ||= edited !== child
    return edited
  })
  return changed ? copy : schema
}

export function childrenOf(schema: Schema): Schema[] {
  const children: Schema[] = []
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    if (typeof value !== 'object' || value === null) continue
    const listed = MAPS.has(keyword) || Array.isArray(value)
    if (!MAPS.has(keyword) && !SUBSCHEMAS.has(keyword) && !SWITCHES.has(keyword)) continue
    for (const child of listed ? Object.values(value) : [value]) if (isRecord(child)) children.push(child as Schema)
  }
  return children
}

/** Visits `schema` and every schema written inside it, without following references. */
export function visitSchemas(schema: Schema, visit: (node: Schema) => void): void {
  visit(schema)
  for (const child of childrenOf(schema)) visitSchemas(child, visit)
}

/** The ids that `schema` refers to directly. */
export function refsOf(schema: Schema): Set<string> {
  const ids = new Set<string>()
  visitSchemas(schema, (node) => {
    if (node.$ref !== undefined) ids.add(node.$ref)
  })
  return ids
}

/** Every node of `schema` and of the named schemas that it leads to. */
export function nodesOf(schema: Schema, lookup: Lookup): Schema[] {
  const next = (node: Schema): Schema[] => childrenOf(node).concat((node.$ref !== undefined && lookup(node.$ref)) || [])
  return [...reachable([schema], next)]
}

/** `start` and everything that `next` leads to from there. */
export function reachable<Node>(start: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const found = new Set(start)
  for (const node of found) for (const neighbour of next(node)) found.add(neighbour)
  return found
}

/** A copy of a self-contained schema with each of its `definitions` replaced. */
export function mapDefinitions(schema: Schema, map: (definition: Schema) => Schema): Schema {
  const definitions = schema.definitions as Record<string, Schema> | undefined
  return definitions ? { ...schema, definitions: mapValues(definitions, (definition) => map(definition)) } : schema
}

/** The id of a named schema, if the node says nothing else. Marks of the library's own count as something. */
export function bareReference(node: Schema): string | undefined {
  return Reflect.ownKeys(node).every((key) => key === '$ref' || key === IN_PLACE) ? node.$ref : undefined
}
