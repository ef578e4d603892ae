import { cached } from '../cached.js'
import { Refusal } from '../history/converters.js'
import { mentionsOf } from '../history/owners.js'
import { givenIdOf } from '../schema/derived.js'
import { Projector, type Scalars } from '../schema/project.js'
import type { Schema } from '../schema/schema.js'
import { serial } from '../schema/serial.js'
import { migrationError, Unfit } from './failure.js'
import { after, type Maybe, recover } from './maybe.js'
import type { Migrations } from './migrations.js'
import { existenceMove } from './omission/existence.js'
import { type Move, MustWait } from './runtime.js'
import { type Validate, Validators } from './validator.js'

const OMITTED = 'that version omits this value. Ask versions.existsAt() first, and skip it'

/** Migrates values that are no part of a request: webhooks, jobs, stored documents. */
export class Documents {
  readonly migrations: Migrations
  readonly #validators = new Map<string, Validators>()
  readonly #projectors = new Map<string, Projector>()
  readonly #prepared = new Map<string, (value: unknown) => unknown>()
  readonly #existence = new Map<string, Move | undefined>()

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
    return cached(this.#prepared, `${serial(node)} ${from} ${to}`, () => this.#prepare(node, from, to, false))
  }

  /** The same for a caller that can wait. The function gives a promise only if a converter does. */
  prepareAsync(node: Schema, from: string, to: string): (value: unknown) => Maybe<unknown> {
    return cached(this.#prepared, `${serial(node)} ${from} ${to} async`, () => this.#prepare(node, from, to, true))
  }

  /** Whether a version has a place for a value in head. */
  exists(node: Schema, value: unknown, version: string): boolean {
    const { migrations } = this
    const stage = migrations.history.timeline.stageOf(version)
    const move = cached(this.#existence, `${serial(node)} ${stage}`, () => existenceMove(node, stage, migrations))
    try {
      return !move || value === undefined || move(value, { version }) !== undefined
    } catch (error) {
      throw migrationError(`${givenIdOf(node) ?? 'the value'} from head to ${version}`, error)
    }
  }

  #prepare(node: Schema, from: string, to: string, waits: boolean): (value: unknown) => unknown {
    const { migrations } = this
    const { timeline } = migrations.history
    const [start, end] = [timeline.stageOf(from), timeline.stageOf(to)]
    const down = end > start || (end === start && to !== 'head' && from === 'head')
    const compiler = migrations.compiler(start, end)
    const steps = [
      ...(end > start ? migrations.filterFirst(node, start, [node], end) : []),
      ...migrations.defaults(node, start, down),
      ...migrations.between(node, start, end),
      ...migrations.defaults(node, end),
    ]
    const move = waits ? compiler.compileAsync(steps) : compiler.compile(steps)
    const project = this.projection(node, end, down, down ? 'written' : 'json')
    const validate = this.validator(node, end, down)
    const context = { version: down ? to : from }
    const finish = (moved: unknown, value: unknown): unknown => {
      if (moved === undefined && value !== undefined) throw new Unfit(down ? OMITTED : 'it is omitted', [], undefined)
      const result = project(moved)
      const misfit = validate(result)
      if (!misfit) return result
      const { history } = migrations
      const suspects = history.between(history.changesReaching(mentionsOf(node)), start, end)
      throw new Unfit(`${misfit.path || 'the result'} ${misfit.reason}`, suspects, misfit)
    }
    const fail = (error: unknown): never => {
      throw migrationError(`${givenIdOf(node) ?? 'the value'} from ${from} to ${to}`, outsideRequests(error))
    }
    const lookUp = waits ? undefined : compiler.firstLookUp(steps)
    if (lookUp) fail(new MustWait(lookUp))
    return (value) =>
      recover(() => (move ? after(move(value, context), (moved) => finish(moved, value)) : finish(value, value)), fail)
  }
}

function outsideRequests(error: unknown): unknown {
  if (error instanceof MustWait) return new Unfit(`${error.message}. Use versions.migrateAsync`, [], error.cause)
  // There is no request to refuse.
  return error instanceof Refusal ? new Unfit(`it ${error.message}`, [], error) : error
}
