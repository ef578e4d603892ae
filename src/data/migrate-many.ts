import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import type { VersionBundle } from '../bundle.js'
import { type Maybe, recover } from '../migration/maybe.js'
import { HEAD } from '../versions/timeline.js'
import { asDataError, DataError } from './errors.js'
import { toPath } from './import-module.js'
import { mapInOrder } from './in-order.js'
import { isPacked } from './packed.js'
import { startPool } from './pool.js'
import { type Course, DETECT, recordMigrator } from './record-migrator.js'
import { StoredSchema } from './stored-schema.js'
import { requestedVersion } from './stored-version.js'
import type { WorkerReply, WorkerSetup } from './worker.js'

export interface MigrateManyOptions<Input = unknown> {
  /** The version of the records, or `'detect'` to find each one's. The default is `'head'`. */
  from?: string
  /** The default is `'head'`. */
  to?: string
  /** With `from: 'detect'`, refuses a record that fits versions which would migrate it differently. On by default. */
  unique?: boolean
  /** Gets each bad record, untouched, and the run goes on. Without it, the first bad record throws. */
  onError?: (error: DataError, record: Input) => unknown
  /** Migrates in threads, for slow converters. It needs the package `tinypool`. */
  workers?: {
    /** The module that exports the bundle, which each thread imports. */
    module: string | URL
    /** The default is one for each core. */
    count?: number
  }
}

/** Describes a packed record, whose data may be of any version. */
const ANYTHING = {}

type Outcome<Input> = { value: unknown } | { error: DataError; record: Input }

/**
 * Migrates records one by one as they are asked for, in order. A packed document goes by its own label, and stays packed.
 *
 * @example
 * for await (const user of migrateMany(versions, User, cursor, { from: '2024-01-01' })) await save(user)
 */
export function migrateMany<Value = unknown, Input = unknown>(
  versions: VersionBundle,
  schema: object | string,
  records: Iterable<Input> | AsyncIterable<Input>,
  { from = HEAD, to = HEAD, unique = true, onError, workers }: MigrateManyOptions<Input> = {},
): AsyncGenerator<Value, void, undefined> {
  const course: Course = { from, to, unique }
  const migrate = recordMigrator(versions, schema, course)
  const stored = StoredSchema.of(versions, schema)
  const shape = from === DETECT ? HEAD : requestedVersion(versions, from)
  const anything = StoredSchema.of(versions, ANYTHING)
  const plain = (record: Input): unknown => (isPacked(record) ? anything.plain(record) : stored.plain(record, shape))
  const threads = workers?.count ?? availableParallelism()
  if (!Number.isInteger(threads) || threads < 1) {
    throw new DataError('API_DATA_BAD_OPTION', `workers.count is ${threads}. Give a whole number of at least 1.`)
  }

  if (!(Symbol.iterator in Object(records) || Symbol.asyncIterator in Object(records))) {
    const message =
      'The records must be an iterable or an async iterable. Put a single one in a list, and await a promise.'
    throw new DataError('API_DATA_BAD_OPTION', message)
  }

  function attempt(record: Input, step: (data: unknown) => Maybe<{ value: unknown }>): Maybe<Outcome<Input>> {
    return recover<Outcome<Input>>(
      () => step(plain(record)),
      (error) => ({ error: asDataError(error), record }),
    )
  }

  async function* inThisThread(): AsyncGenerator<Outcome<Input>> {
    for await (const record of records) yield attempt(record, migrate)
  }

  async function* inWorkers(module: string | URL): AsyncGenerator<Outcome<Input>> {
    const setup: WorkerSetup = { module: resolve(toPath(module)), schema, course, versions: versions.versions.join() }
    const pool = await startPool<unknown, WorkerReply>(new URL('./worker.js', import.meta.url), threads, setup)
    try {
      yield* mapInOrder(toAsync(records), pool.width, async (record): Promise<Outcome<Input>> => {
        const copied = await attempt(record, (value) => ({ value }))
        if ('error' in copied) return copied
        const reply = await pool.run(copied.value)
        return 'value' in reply ? reply : { error: new DataError(reply.code, reply.message), record }
      })
    } finally {
      await pool.close()
    }
  }

  return settle<Value, Input>(workers ? inWorkers(workers.module) : inThisThread(), onError)
}

async function* settle<Value, Input>(
  outcomes: AsyncIterable<Outcome<Input>>,
  onError: MigrateManyOptions<Input>['onError'],
): AsyncGenerator<Value, void, undefined> {
  let index = 0
  for await (const outcome of outcomes) {
    if ('value' in outcome) yield outcome.value as Value
    else {
      outcome.error.index = index
      if (!onError) throw outcome.error
      await onError(outcome.error, outcome.record)
    }
    index++
  }
}

async function* toAsync<Item>(items: Iterable<Item> | AsyncIterable<Item>): AsyncGenerator<Item> {
  yield* items
}
