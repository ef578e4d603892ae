import { type Changelog, type ChangelogOptions, changelogOf } from './changelog/changelog.js'
import { ENGINE, Engine, type NamedSchemas } from './engine.js'
import { SetupError } from './errors.js'
import type { Maybe } from './migration/maybe.js'
import { merger } from './migration/merge/merger.js'
import { existenceTest } from './migration/omission/existence.js'
import { contextWithOriginal, keptOriginals } from './migration/routes/original.js'
import { selfContained, toJsonSchema } from './schema/emit.js'
import { isRecord, type JsonSchema } from './schema/schema.js'
import { ambientCaller, runAs } from './versions/ambient.js'
import type { ConverterContext } from './versions/instruction.js'
import { HEAD, Timeline, type TimelineOptions } from './versions/timeline.js'
import type { Version } from './versions/version.js'

export interface VersionBundleOptions extends TimelineOptions {
  /** The named schemas that `$ref`s point to: a list of schemas with an `$id`, or schemas by name. */
  schemas?: NamedSchemas
}

export interface MigrateOptions {
  /** The version that the value is in. The default is `'head'`. */
  from?: string
  /** The version that is wanted. The default is `'head'`. */
  to?: string
}

export interface MergeOptions {
  /** The version of the client that sent the update. */
  version: string
  /** What converters get as `request`, for those that read it. */
  request?: ConverterContext['request']
}

/**
 * All the versions of one API. Mistakes in them are reported together: when the app starts, or at first use.
 *
 * @example
 * const versions = new VersionBundle({
 *   versions: [new Version('2025-06-01', { changes: [RenameLogin] }), new Version('2024-01-01')],
 * })
 */
export class VersionBundle {
  /** Newest first. */
  readonly versions: readonly Version[]
  readonly format: 'date' | 'string'
  readonly #engine: Engine

  constructor(options: VersionBundleOptions) {
    const timeline = new Timeline(options)
    this.versions = timeline.versions
    this.format = timeline.format
    this.#engine = new Engine(timeline, options.schemas)
    Object.defineProperty(this, ENGINE, { value: this.#engine })
  }

  /** The version that would serve `text`. Throws the error that a client would get. */
  resolve(text: string): Version {
    return this.#engine.resolve(text)
  }

  /** A schema, or the one with this `$id`, as self-contained JSON Schema in a version or in `'head'`. */
  schemaAt(schema: object | string, version: string): JsonSchema {
    const engine = this.#engine
    const node = engine.node(schema)
    const view = engine.documents.migrations.view(engine.timeline.stageOf(engine.versionOf(version)))
    return toJsonSchema(selfContained(node, view))
  }

  /**
   * A value in another version, validated. Going down it has only what that version declares.
   *
   * @example
   * await post(subscriber.url, versions.migrate(Event, event, { to: subscriber.version }))
   */
  migrate<Result = unknown>(
    schema: object | string,
    value: unknown,
    { from = HEAD, to = HEAD }: MigrateOptions = {},
  ): Result {
    const engine = this.#engine
    const node = engine.node(schema)
    return engine.documents.prepare(node, engine.versionOf(from), engine.versionOf(to))(value) as Result
  }

  /**
   * `migrate`, for a value that crosses an async converter.
   *
   * @example
   * const order = await versions.migrateAsync(Order, row, { to: subscriber.version })
   */
  async migrateAsync<Result = unknown>(
    schema: object | string,
    value: unknown,
    { from = HEAD, to = HEAD }: MigrateOptions = {},
  ): Promise<Result> {
    const engine = this.#engine
    const node = engine.node(schema)
    return engine.documents.prepareAsync(node, engine.versionOf(from), engine.versionOf(to))(value) as Result
  }

  /**
   * False for a value in head that a version omits, such as a new type of event.
   *
   * @example
   * if (versions.existsAt(Event, event, subscriber.version)) await send(subscriber, event)
   */
  existsAt(schema: object | string, value: unknown, version: string): boolean {
    return this.#exists(schema, value, version, false) as boolean
  }

  /** `existsAt`, where the answer depends on an async converter. */
  async existsAtAsync(schema: object | string, value: unknown, version: string): Promise<boolean> {
    return this.#exists(schema, value, version, true)
  }

  /**
   * For a PUT: `update`, with what its client could not see or did not change taken from `stored`. Both are in head.
   *
   * @example
   * await shops.save(versions.merge(Shop, await shops.find(id), request.body, { version: request.apiVersion }))
   */
  merge<Stored>(schema: object | string, stored: Stored, update: unknown, options: MergeOptions): NonNullable<Stored> {
    return this.#merge(schema, stored, update, options, false) as NonNullable<Stored>
  }

  /** `merge`, for a value that crosses an async converter. */
  async mergeAsync<Stored>(
    schema: object | string,
    stored: Stored,
    update: unknown,
    options: MergeOptions,
  ): Promise<NonNullable<Stored>> {
    return this.#merge(schema, stored, update, options, true) as NonNullable<Stored>
  }

  /**
   * The path of a field in another version, spelled in the same way, or `undefined` where it has no place there.
   *
   * @example
   * versions.migratePath(Payment, 'buyer.name', { to: '2024-01-01' }) // 'customer.name'
   */
  migratePath(
    schema: object | string,
    path: string,
    { from = HEAD, to = HEAD }: MigrateOptions = {},
  ): string | undefined {
    if (typeof path !== 'string') throw new SetupError("migratePath needs a path as text, such as 'buyer.name'.")
    const engine = this.#engine
    const node = engine.node(schema)
    const [start, end] = [from, to].map((version) => engine.timeline.stageOf(engine.versionOf(version)))
    return engine.documents.migrations.fieldPaths(node, start as number, end as number).migrate(path)
  }

  changelog(options: ChangelogOptions = {}): Changelog {
    return changelogOf(this.#engine.history, options)
  }

  /** The ambient version: the request's, or the one given to `run`. */
  current(): string | undefined {
    return ambientCaller((timeline) => timeline === this.#engine.timeline)?.version
  }

  /** Runs `fn`, and whatever it starts, with an ambient version. */
  run<Result>(version: string, fn: () => Result): Result {
    return runAs({ timeline: this.#engine.timeline, version: this.#engine.versionOf(version) }, fn)
  }

  #exists(schema: object | string, value: unknown, version: string, waits: boolean): Maybe<boolean> {
    const engine = this.#engine
    const node = engine.node(schema)
    return existenceTest(node, engine.versionOf(version), engine.documents, waits)(value)
  }

  #merge(schema: object | string, stored: unknown, update: unknown, options: MergeOptions, waits: boolean): unknown {
    if (options?.version === undefined) {
      throw new SetupError("merge needs the client's version, as in { version: request.apiVersion }.")
    }
    const engine = this.#engine
    const node = engine.node(schema)
    const version = engine.versionOf(options.version)
    const { request } = options
    const context = request && keptOriginals.has(request) ? contextWithOriginal(version, request) : { version, request }
    return merger(node, version, engine.documents, waits)(stored, update, context)
  }
}

export function isBundle(value: unknown): value is VersionBundle {
  return isRecord(value) && ENGINE in value
}
