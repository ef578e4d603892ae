import { engineOf } from '../../engine.js'
import { SCHEMAS } from '../../openapi/document.js'
import { toSchema31 } from '../../openapi/to-3-1.js'
import { Linker, toJsonSchema } from '../../schema/emit.js'
import { isRecord, mapValues, type Schema, without } from '../../schema/schema.js'
import { mapChildren } from '../../schema/walk.js'
import type { LoadedBundle } from '../load-bundle.js'
import { UsageError } from '../usage-error.js'

/** The dialect of OpenAPI 3.1. */
export const DIALECT = 'https://json-schema.org/draft/2020-12/schema'

/** `schema` with each reference to a component replaced by what `refer` returns for its name. */
export function relink(schema: Schema, refer: (name: string) => string): Schema {
  const link = (ref: unknown): unknown =>
    typeof ref === 'string' && ref.startsWith(SCHEMAS) ? refer(ref.slice(SCHEMAS.length)) : ref
  const node = mapChildren(schema, (child) => relink(child, refer))
  if (node.$ref !== undefined) node.$ref = link(node.$ref) as string
  const { discriminator } = node
  if (!isRecord(discriminator) || !isRecord(discriminator.mapping)) return node
  return {
    ...node,
    discriminator: { ...without(discriminator, 'mapping'), mapping: mapValues(discriminator.mapping, link) },
  }
}

/** The schemas that a bundle knows or its module exports, as a version's OpenAPI components would have them. */
export function bundleSchemas({ versions, exports, file }: LoadedBundle, version: string): Record<string, Schema> {
  const engine = engineOf(versions)
  for (const value of Object.values(exports)) if (isRecord(value) && typeof value.$id === 'string') engine.node(value)
  const { migrations } = engine.documents
  const linker = new Linker(migrations.view(engine.timeline.stageOf(version)), SCHEMAS)
  const ids = migrations.history.shapes.library.ids().sort()
  if (ids.length === 0) {
    throw new UsageError(`${file} has no named schemas. Export them, list them in the bundle's schemas, or pass --app.`)
  }
  for (const $ref of ids) linker.write({ $ref })
  return mapValues(linker.definitions(), (schema) => toSchema31(toJsonSchema(schema)))
}
