import type { VersionBundle } from '../bundle.js'
import { cached } from '../cached.js'
import { engineOf } from '../engine.js'
import { mentionsOf } from '../history/owners.js'
import type { Documents } from '../migration/documents.js'
import { Unfit } from '../migration/failure.js'
import { after, type Maybe, recover } from '../migration/maybe.js'
import { givenIdOf } from '../schema/markers/derived.js'
import type { Schema } from '../schema/schema.js'
import { HEAD, type Timeline } from '../versions/timeline.js'
import { describeFailure, describeMisfit, describePath, listFaults } from './describe.js'
import { DataError } from './errors.js'
import { DEEPEST, defaultLimits } from './limits.js'
import { lostPaths } from './lost-paths.js'
import { isPlainJson, toStorable } from './storable.js'

/** Tests plain data against one version. A migration would drop a field of another version, so that does not fit. */
export interface Fitter {
  /** The value with its defaults filled in, if it fits. */
  fit(value: unknown): { value: unknown } | undefined
  /** Why it does not. Detection fails many times for each record, and mostly needs no reasons. */
  faults(value: unknown): string[]
}

/** It gives a promise if it was made to wait, and a converter gives one. Otherwise it fails at a look-up. */
type Mover = (value: unknown) => Maybe<unknown>

const known = new WeakMap<Documents, WeakMap<Schema, StoredSchema>>()

/** One schema of a bundle, as stored data uses the engine. Versions are exact values, or `head`. */
export class StoredSchema {
  readonly node: Schema
  readonly timeline: Timeline
  readonly #documents: Documents
  readonly #fitters = new Map<string, Fitter>()
  readonly #movers = new Map<string, Mover>()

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
    const id = givenIdOf(this.node)
    const { shapes } = this.#documents.migrations.history
    return id === undefined ? 'the schema' : shapes.nameAt(id, this.timeline.stageOf(version))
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

  fitter(version: string): Fitter {
    return cached(this.#fitters, version, () => {
      const { migrations } = this.#documents
      const stage = this.timeline.stageOf(version)
      const steps = [...migrations.start(this.node, stage), ...migrations.defaults(this.node, stage)]
      const tidy = migrations.compiler(stage, stage).compile(steps) ?? ((value) => value)
      const validate = this.#documents.validator(this.node, stage)
      const context = { version }
      return {
        fit(input) {
          const value = tidy(input, context)
          return lostPaths(input, value) || validate(value) ? undefined : { value }
        },
        faults(input) {
          const value = tidy(input, context)
          const foreign = lostPaths(input, value) ?? []
          const misfit = validate(value)
          const faults = foreign.map((path) => `${describePath(path)} is a field of other versions only`)
          return misfit ? [...faults, describeMisfit(misfit)] : faults
        },
      }
    })
  }

  /** Migrates a value that the fitter of `from` gave, and keeps the fields that no version declares in both directions. */
  mover(from: string, to: string, waits = false): Mover {
    return cached(this.#movers, JSON.stringify([from, to, waits]), () => {
      const { migrations } = this.#documents
      const [start, end] = [this.timeline.stageOf(from), this.timeline.stageOf(to)]
      if (start === end) return (value) => value
      const steps = [...migrations.between(this.node, start, end), ...migrations.defaults(this.node, end)]
      const compiler = migrations.compiler(start, end)
      const move = (waits ? compiler.compileAsync(steps) : compiler.compile(steps)) ?? ((value) => value)
      const validate = this.#documents.validator(this.node, end)
      const context = { version: end > start ? to : from }
      const finish = (moved: unknown, value: unknown): unknown => {
        let result = moved
        if (!isPlainJson(result, DEEPEST)) {
          // A converter may return a Date, or a NaN that would be written as null. Only CBOR brings bytes and NaN in.
          toStorable(result, isPlainJson(value, DEEPEST) ? 'JSON' : undefined, DEEPEST)
          result = this.#documents.projection(this.node, end, false)(result)
        }
        const misfit = validate(result)
        if (!misfit) return result
        throw new Unfit(describeMisfit(misfit), migrations.history.between(this.#changes(), start, end), misfit)
      }
      const fail = (cause: unknown): never => {
        const message = `Could not migrate ${this.nameAt(from)} from ${from} to ${to}: ${describeFailure(cause)}`
        throw new DataError('API_DATA_MIGRATION_FAILED', message.replace(/[^.!?]$/, '$&.'), { cause })
      }
      return (value) => recover(() => after(move(value, context), (moved) => finish(moved, value)), fail)
    })
  }

  /** Like `mover`, for plain data that is only said to be of `from`. */
  migrator(from: string, to: string, waits = false): Mover {
    const fitter = this.fitter(from)
    const move = this.mover(from, to, waits)
    return (input) => {
      const fitted = fitter.fit(input)
      if (fitted) return move(fitted.value)
      throw new DataError(
        'API_DATA_INVALID',
        `The value does not fit ${this.nameAt(from)} at ${from}: ${listFaults(fitter.faults(input))}.`,
      )
    }
  }

  #changes(): readonly number[] {
    return this.#documents.migrations.history.changesReaching(mentionsOf(this.node))
  }
}
