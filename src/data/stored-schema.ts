import type { VersionBundle } from '../bundle.js'
import { cached } from '../cached.js'
import { engineOf } from '../engine.js'
import { mentionsOf } from '../history/owners.js'
import type { Documents } from '../migration/documents.js'
import type { Schema } from '../schema/schema.js'
import { HEAD, type Timeline } from '../versions/timeline.js'
import { DataError, messageOf } from './errors.js'
import { defaultLimits } from './limits.js'
import { lostPaths } from './lost-paths.js'
import { describePath, toStorable } from './storable.js'

/** Plain data with its defaults filled in, and every reason found for which it is not of some version. */
export interface Fit {
  value: unknown
  faults: readonly string[]
}

const NO_FAULTS: readonly string[] = []
const known = new WeakMap<Documents, WeakMap<Schema, StoredSchema>>()

/** One schema of a bundle, as stored data uses the engine. Versions are exact values, or `head`. */
export class StoredSchema {
  readonly node: Schema
  readonly timeline: Timeline
  readonly #documents: Documents
  readonly #fitters = new Map<string, (value: unknown) => Fit>()

  static of(versions: VersionBundle, schema: object | string): StoredSchema {
    const engine = engineOf(versions)
    const node = engine.node(schema)
    const { documents } = engine
    return cached(
      cached(known, documents, () => new WeakMap()),
      node,
      () => new StoredSchema(documents, node),
    )
  }

  private constructor(documents: Documents, node: Schema) {
    this.#documents = documents
    this.node = node
    this.timeline = documents.migrations.history.timeline
  }

  /** What the schema is called in a version. */
  nameAt(version: string): string {
    const { $ref } = this.node
    const { shapes } = this.#documents.migrations.history
    return $ref === undefined ? 'the schema' : shapes.nameAt($ref, this.timeline.stageOf(version))
  }

  /** A private copy of whatever a program may hold (rows with getters, dates), as the data that it stands for. */
  plain(value: unknown, version: string = HEAD): unknown {
    toStorable(value, undefined, defaultLimits.maxDepth)
    return this.#documents.projection(this.node, this.timeline.stageOf(version), false)(value)
  }

  /** The released versions, newest first, in runs between which this schema changes. */
  eras(): string[][] {
    const changes = this.#documents.migrations.history.changesReaching(mentionsOf(this.node))
    const eras = new Map<number, string[]>()
    for (const { value } of this.timeline.released) {
      const stage = this.timeline.stageOf(value)
      cached(eras, changes.filter((index) => index < stage).length, () => []).push(value)
    }
    return [...eras.values()]
  }

  /** Tests plain data against a version. A migration would drop a field of another version, so that is a fault too. */
  fitter(version: string): (value: unknown) => Fit {
    return cached(this.#fitters, version, () => {
      const { migrations } = this.#documents
      const stage = this.timeline.stageOf(version)
      const steps = [...migrations.start(this.node, stage), ...migrations.defaults(this.node, stage)]
      const tidy = migrations.compiler(stage, stage).compile(steps)
      const validate = this.#documents.validator(this.node, stage)
      const context = { version }
      return (input) => {
        const value = tidy ? tidy(input, context) : input
        const foreign = lostPaths(input, value)
        const misfit = validate(value)
        if (!foreign && !misfit) return { value, faults: NO_FAULTS }
        const faults = (foreign ?? []).map((path) => `${describePath(path)} is a field of other versions only`)
        if (misfit) faults.push(`${describePath(fromPointer(misfit.path))} ${misfit.reason}`)
        return { value, faults }
      }
    })
  }

  /** Migrates plain data that fits `from`, and keeps the fields that no version declares in both directions. */
  mover(from: string, to: string): (value: unknown) => unknown {
    const move = this.#documents.prepare(this.node, from, to, { keepUndeclared: true, parsed: true })
    return (value) => {
      try {
        return move(value)
      } catch (error) {
        // The engine keeps a converter's own words from API clients. The owner of the data needs them.
        const { cause } = error as Error
        const detail = cause instanceof Error ? ` ${cause.name}: ${cause.message}` : ''
        throw new DataError('API_DATA_MIGRATION_FAILED', messageOf(error) + detail, { cause: error })
      }
    }
  }

  /** Like `mover`, for plain data that is only said to be of `from`. */
  migrator(from: string, to: string): (value: unknown) => unknown {
    const check = this.fitter(from)
    const move = this.mover(from, to)
    return (input) => {
      const { value, faults } = check(input)
      if (faults.length === 0) return move(value)
      throw new DataError(
        'API_DATA_INVALID',
        `The value does not fit ${this.nameAt(from)} at ${from}: ${listFaults(faults)}.`,
      )
    }
  }
}

/** The first few faults: a long list could have one in each item. */
export function listFaults(faults: readonly string[]): string {
  const more = faults.length > 4 ? [`and ${faults.length - 4} more`] : []
  return [...faults.slice(0, 4), ...more].join('; ')
}

function fromPointer(pointer: string): (string | number)[] {
  const steps = pointer.split('/').slice(1)
  return steps.map((step) =>
    /^(0|[1-9]\d{0,8})$/.test(step) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~'),
  )
}
