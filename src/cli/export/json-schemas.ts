import { engineOf } from '../../engine.js'
import { toSchema31 } from '../../schema/dialects/to-3-1.js'
import { Linker, toJsonSchema } from '../../schema/emit.js'
import { referTo } from '../../schema/inspect.js'
import { SCHEMAS } from '../../schema/references/pointer.js'
import { mapValues, type Schema } from '../../schema/schema.js'
import { jsonSchemaOf } from '../../schema/standard/convert.js'
import type { LoadedBundle } from '../load-bundle.js'
import { UsageError } from '../usage-error.js'

/** The dialect of OpenAPI 3.1. */
export const DIALECT = 'https://json-schema.org/draft/2020-12/schema'

/** The schemas that a bundle knows or its module exports, as a version's OpenAPI components would have them. */
export function bundleSchemas({ versions, exports, file }: LoadedBundle, version: string): Record<string, Schema> {
  const engine = engineOf(versions)
  for (const value of Object.values(exports))
    if (typeof jsonSchemaOf(value)?.$id === 'string') engine.node(value as object)
  const { migrations } = engine.documents
  const linker = new Linker(migrations.view(engine.timeline.stageOf(version)), SCHEMAS)
  const ids = migrations.history.shapes.library.ids().sort()
  if (ids.length === 0) {
    throw new UsageError(`${file} has no named schemas. Export them, list them in the bundle's schemas, or pass --app.`)
  }
  for (const id of ids) linker.write(referTo(id))
  return mapValues(linker.definitions(), (schema) => toSchema31(toJsonSchema(schema)))
}
