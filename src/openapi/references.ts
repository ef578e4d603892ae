import { referenceOf } from '../schema/inspect.js'
import { SCHEMAS } from '../schema/references/pointer.js'
import { relink } from '../schema/references/relink.js'
import { isRecord, own, type Schema, without } from '../schema/schema.js'
import { mapChildren, reachable } from '../schema/walk.js'
import { mapDocument, type OpenApiDocument } from './document.js'

/** A copy of `schema` that points at other components, in its references and its discriminators. */
export function renameReferences(schema: Schema, rename: (name: string) => string): Schema {
  return relink(schema, (path) => SCHEMAS + path.replace(/^[^/]+/, rename))
}

/** The names of the components that `schema` points at directly. */
export function referencesOf(schema: Schema): string[] {
  const names: string[] = []
  renameReferences(schema, (name) => {
    names.push(name)
    return name
  })
  return names
}

/** Leaves the schemas that something uses, and those in `keep`, sorted by name. */
export function withUsedSchemas(document: OpenApiDocument, keep: readonly string[] = []): OpenApiDocument {
  const { schemas } = document.components
  const roots = [...keep]
  const collect = (schema: Schema): Schema => {
    roots.push(...referencesOf(schema))
    return schema
  }
  mapDocument({ ...document, components: { ...document.components, schemas: {} } }, { schema: collect })
  const used = [...reachable(roots, (name) => referencesOf(own(schemas, name) ?? {}))]
    .filter((name) => Object.hasOwn(schemas, name))
    .sort()
  const kept = Object.fromEntries(used.map((name) => [name, schemas[name] as Schema]))
  const pruned = { ...document, components: { ...document.components, schemas: kept } }
  return mapDocument(pruned, { schema: (schema) => withoutLooseExtensions(schema, kept) })
}

/** No version's history follows a reference inside an `x-` keyword, and one that leads nowhere stops most tools. */
function withoutLooseExtensions(schema: Schema, schemas: Record<string, Schema>): Schema {
  const resolves = (ref: string): boolean =>
    ref.startsWith(SCHEMAS) ? Object.hasOwn(schemas, ref.slice(SCHEMAS.length)) : URL.canParse(ref)
  const isLoose = (value: unknown): boolean => {
    const ref = isRecord(value) ? referenceOf(value) : undefined
    if (typeof ref === 'string') return !resolves(ref)
    return typeof value === 'object' && value !== null && Object.values(value).some(isLoose)
  }
  const loose = Object.keys(schema).filter((keyword) => keyword.startsWith('x-') && isLoose(schema[keyword]))
  return mapChildren(without(schema, ...loose), (child) => withoutLooseExtensions(child, schemas))
}
