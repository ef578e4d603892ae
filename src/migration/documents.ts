import { cached } from '../cached.js'
import { mentionsOf } from '../history/owners.js'
import type { Schema } from '../schema/schema.js'
import { serial } from '../schema/serial.js'
import { Projector, type Scalars } from '../schema/values/project.js'
import { failureOutsideRequests, Unfit } from './failure.js'
import { after, type Maybe, recover } from './maybe.js'
import type { Migrations } from './migrations.js'
import { MustWait } from './runtime/runtime.js'
import { type Validate, Validators } from './validator.js'
import type { AsyncMove } from './waiting/moves.js'

const OMITTED = 'that version omits this value. Ask versions.existsAt() first, and skip it'

/** Migrates values that are no part of a request: webhooks, jobs, stored documents. */
export class Documents {
  readonly migrations: Migrations
  readonly #validators = new Map<string, Validators>()
  readonly #projectors = new Map<string, Projector>()
  readonly #prepared = new Map<string, unknown>()

  constructor(migrations: Migrations) {
    this.migrations = migrations
  }

  validator(node: Schema, stage: number, localTimes = false): Validate {
    const make = (): Validators => new Validators(this.migrations.view(stage), localTimes)
    return cached(this.#validators, `${stage} ${localTimes}`, make).of(node)
  }

  /** Makes a plain copy of a value; with `filter`, of what a stage declares alone. */
  projection(node: Schema, stage: number, filter: boolean, scalars: Scalars = 'json'): (value: unknown) => unknown {
    const lookup = this.migrations.history.shapes.lookupAt(stage)
    return cached(this.#projectors, `${stage} ${filter} ${scalars}`, () => new Projector(lookup, filter, scalars)).of(
      node,
    )
  }

  /** The function that takes a value between two versions, each an exact value or `head`, and validates the result. */
  prepare(node: Schema, from: string, to: string): (value: unknown) => unknown {
    return this.kept(node, `${from} ${to}`, () => this.#prepare(node, from, to, false))
  }

  /** The same for a caller that can wait. The function gives a promise only if a converter does. */
  prepareAsync(node: Schema, from: string, to: string): (value: unknown) => Maybe<unknown> {
    return this.kept(node, `${from} ${to} async`, () => this.#prepare(node, from, to, true))
  }

  /** What `make` prepares for a schema and a purpose, made once. */
  kept<Prepared>(node: Schema, purpose: string, make: () => Prepared): Prepared {
    return cached(this.#prepared, `${serial(node)} ${purpose}`, make) as Prepared
  }

  /** Takes a value between two versions as plain data, which is not validated. Errors are as the converters leave them. */
  way(node: Schema, from: string, to: string, waits: boolean): AsyncMove {
    const { migrations } = this
    const { start, end, down } = this.#stages(from, to)
    const compiler = migrations.compiler(start, end)
    const steps = [
      ...(end > start ? migrations.filterFirst(node, start, [node], end) : []),
      ...migrations.defaults(node, start, down),
      ...migrations.between(node, start, end),
      ...migrations.defaults(node, end),
    ]
    const lookUp = waits ? undefined : compiler.firstLookUp(steps)
    if (lookUp) throw new MustWait(lookUp)
    const move = waits ? compiler.compileAsync(steps) : compiler.compile(steps)
    const project = this.projection(node, end, down, down ? 'written' : 'json')
    return (value, context) =>
      after(move ? move(value, context) : value, (moved) => {
        if (moved !== undefined || value === undefined) return project(moved)
        throw new Unfit(down ? OMITTED : 'it is omitted', [], undefined)
      })
  }

  #prepare(node: Schema, from: string, to: string, waits: boolean): (value: unknown) => unknown {
    const { history } = this.migrations
    const { start, end, down } = this.#stages(from, to)
    const fail = failureOutsideRequests(node, `from ${from} to ${to}`, 'migrateAsync')
    const move = recover(() => this.way(node, from, to, waits), fail) as AsyncMove
    const validate = this.validator(node, end, down)
    const context = { version: down ? to : from }
    const validated = (result: unknown): unknown => {
      const misfit = validate(result)
      if (!misfit) return result
      const suspects = history.between(history.changesReaching(mentionsOf(node)), start, end)
      throw new Unfit(`${misfit.path || 'the result'} ${misfit.reason}`, suspects, misfit)
    }
    return (value) => recover(() => after(move(value, context), validated), fail)
  }

  #stages(from: string, to: string): { start: number; end: number; down: boolean } {
    const { timeline } = this.migrations.history
    const [start, end] = [timeline.stageOf(from), timeline.stageOf(to)]
    return { start, end, down: end > start || (end === start && to !== 'head' && from === 'head') }
  }
}
