import { isBundle, type VersionBundle } from '../bundle.js'
import { once } from '../cached.js'
import { isRecord } from '../schema/schema.js'
import { asDataError, DataError, type DataErrorCode } from './errors.js'
import { importModule } from './import-module.js'
import { workerSetup } from './pool.js'
import { type Course, recordMigrator } from './record-migrator.js'

export interface WorkerSetup {
  module: string
  /** The values of the caller's versions, which tell its bundle from others that the module exports. */
  versions: string
  schema: object | string
  course: Course
}

/** An error loses its code on the way between threads, so it travels as data. */
export type WorkerReply = { value: unknown } | { code: DataErrorCode; message: string }

const migrator = once(async () => {
  const { module, versions, schema, course } = await workerSetup<WorkerSetup>()
  const exports = await importModule(module)
  // Node shows a CommonJS module's exports as its default export.
  const values = new Set([
    ...Object.values(exports),
    ...Object.values(isRecord(exports.default) ? exports.default : {}),
  ])
  const bundles = [...values].filter((each) => isBundle(each)).filter((each) => each.versions.join() === versions)
  if (bundles.length === 1) return recordMigrator(bundles[0] as VersionBundle, schema, course)
  throw new DataError(
    'API_DATA_BAD_OPTION',
    `${module} exports ${bundles.length || 'no'} bundles with the versions ${versions}. Point workers.module at a module that exports just this one.`,
  )
})

export default async function migrateRecord(record: unknown): Promise<WorkerReply> {
  const migrate = await migrator()
  try {
    return { value: (await migrate(record)).value }
  } catch (error) {
    const { code, message } = asDataError(error)
    return { code, message }
  }
}
