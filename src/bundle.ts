import { type Changelog, type ChangelogOptions, changelogOf } from './changelog/changelog.js'
import { ENGINE, Engine, type NamedSchemas } from './engine.js'
import { SetupError } from './errors.js'
import { selfContained, toJsonSchema } from './schema/emit.js'
import { isRecord, type JsonSchema } from './schema/schema.js'
import { ambientCaller, runAs } from './versions/ambient.js'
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
    const engine = this.#engine
    const node = engine.node(schema)
    return engine.documents.exists(node, value, engine.versionOf(version))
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
}

export function isBundle(value: unknown): value is VersionBundle {
  return isRecord(value) && ENGINE in value
}
