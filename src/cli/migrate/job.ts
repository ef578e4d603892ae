import type { VersionBundle } from '../../bundle.js'
import { type RecordMigrator, recordMigrator } from '../../data/record-migrator.js'
import { requestedVersion } from '../../data/stored-version.js'
import { engineOf } from '../../engine.js'
import { typesOf } from '../../schema/inspect.js'
import { isJsonSchema } from '../../schema/library.js'
import { own } from '../../schema/schema.js'
import { jsonSchemaOf } from '../../schema/standard/convert.js'
import { didYouMean } from '../../suggest.js'
import { HEAD } from '../../versions/timeline.js'
import { loadBundle } from '../load-bundle.js'
import { UsageError } from '../usage-error.js'
import type { MigrateOptions } from './options.js'

/** What the options ask to be done to each record. */
export interface Job {
  migrate: RecordMigrator
  /** The target version's exact value, or `head`. */
  to: string
  recordsAreArrays: boolean
}

export async function loadJob(options: MigrateOptions): Promise<Job> {
  if (options.from !== undefined && options.schema === undefined) {
    throw new UsageError("--from needs --schema, the name of the records' schema.")
  }
  const { versions, exports } = await loadBundle(options.versions)
  const engine = engineOf(versions)
  // The module may export a schema that the bundle does not list, such as one that only extends a changed base.
  for (const each of Object.values(exports)) if (jsonSchemaOf(each)?.$id !== undefined) engine.node(each as object)
  const schema = options.schema === undefined ? undefined : findSchema(versions, exports, options.schema)
  const types = schema === undefined ? [] : typesOf(engine.node(schema), engine.history.shapes.lookupAt(0))
  return {
    migrate: recordMigrator(versions, schema, options),
    to: requestedVersion(versions, options.to),
    recordsAreArrays: types.includes('array') && !types.includes('object'),
  }
}

/** By its `$id`, by its name in head, by the name under which the module exports it, or by an older name. */
function findSchema(versions: VersionBundle, exports: Record<string, unknown>, name: string): object | string {
  const { shapes, timeline } = engineOf(versions).history
  const exported = own(exports, name)
  const namedAt = (version: string): string | undefined => shapes.idAt(name, timeline.stageOf(version))
  const found =
    (shapes.library.get(name) && name) ??
    namedAt(HEAD) ??
    (isJsonSchema(exported) ? exported : undefined) ??
    timeline.versions.map(({ value }) => namedAt(value)).find((id) => id !== undefined)
  if (found !== undefined) return found
  const advice =
    didYouMean(name, shapes.library.ids()) || " List it in the bundle's schemas, or export it beside the bundle."
  throw new UsageError(`No schema is named ${JSON.stringify(name)}.${advice}`)
}
