import type { VersionBundle } from '../bundle.js'
import { cached } from '../cached.js'
import { engineOf } from '../engine.js'
import { mentionsOf } from '../history/owners.js'
import type { Documents } from '../migration/documents.js'
import { Unfit } from '../migration/failure.js'
import type { Schema } from '../schema/schema.js'
import { HEAD, type Timeline } from '../versions/timeline.js'
import { describeFailure, describeMisfit, describePath, listFaults } from './describe.js'
import { DataError } from './errors.js'
import { DEEPEST, defaultLimits } from './limits.js'
import { lostPaths } from './lost-paths.js'
import { isPlainJson, toStorable } from './storable.js'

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
  readonly #movers = new Map<string, (value: unknown) => unknown>()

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
    const changes = this.#changes()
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
        if (misfit) faults.push(describeMisfit(misfit))
        return { value, faults }
      }
    })
  }

  /** Migrates a value that the fitter of `from` gave, and keeps the fields that no version declares in both directions. */
  mover(from: string, to: string): (value: unknown) => unknown {
    return cached(this.#movers, JSON.stringify([from, to]), () => {
      const { migrations } = this.#documents
      const [start, end] = [this.timeline.stageOf(from), this.timeline.stageOf(to)]
      if (start === end) return (value) => value
      const steps = [...migrations.between(this.node, start, end), ...migrations.defaults(this.node, end)]
      const move = migrations.compiler(start, end).compile(steps)
      const validate = this.#documents.validator(this.node, end)
      const context = { version: end > start ? to : from }
      return (value) => {
        try {
          let result = move ? move(value, context) : value
          if (!isPlainJson(result, DEEPEST)) {
            // A converter may return a Date, or a NaN that would be written as null. Only CBOR brings bytes and NaN in.
            toStorable(result, isPlainJson(value, DEEPEST) ? 'JSON' : undefined, DEEPEST)
            result = this.#documents.projection(this.node, end, false)(result)
          }
          const misfit = validate(result)
          if (!misfit) return result
          const changes = migrations.history.between(this.#changes(), start, end)
          throw new Unfit(describeMisfit(misfit), changes, misfit)
        } catch (cause) {
          const message = `Could not migrate ${this.nameAt(from)} from ${from} to ${to}: ${describeFailure(cause)}`
          throw new DataError('API_DATA_MIGRATION_FAILED', message.replace(/[^.!?]$/, '$&.'), { cause })
        }
      }
    })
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

  #changes(): readonly number[] {
    return this.#documents.migrations.history.changesReaching(mentionsOf(this.node))
  }
}
