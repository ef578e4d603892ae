import { once } from '../../../cached.js'
import { Passage } from '../../../history/fields/passage.js'
import type { Reading } from '../../../history/fields/read-path.js'
import { type Doubt, effectOf, MAIN, type Piece, startAt } from '../../../history/fields/trace.js'
import { Tracer } from '../../../history/fields/tracer.js'
import { mentionsOf } from '../../../history/owners.js'
import { callsFunction, hasEffect, isWaived, reachable, type Step } from '../../../history/steps/steps.js'
import { facets, referTo } from '../../../schema/inspect.js'
import type { Schema } from '../../../schema/schema.js'
import type { Path } from '../../../versions/instruction.js'
import type { Move } from '../../runtime/runtime.js'
import { Validators } from '../../validator.js'
import { PathCache } from '../path-cache.js'
import { isMidway, type MarkedMigrations, type Span } from '../span.js'
import { Comparison, stepsOnValue } from './comparison.js'

/** A place in the other version that gets the value at a path, or a piece of it. */
export interface Destination extends Piece {
  isRequired: boolean
}

/** All that an operation needs to know about one of its paths. */
export interface Location {
  /** What the path is where the patch starts. */
  reading: Reading
  isForeign: boolean
  destinations: Destination[]
  /** With `shifted`, it has an index into a list whose items one side does not all see. */
  doubts: readonly (Doubt | 'shifted')[]
  /** Whether its field is given a value where it is absent: on this way, and on the way back. */
  isFilled: boolean
  isFilledBack: boolean
  comparison(): Comparison
  /** Equal for two paths whose values are converted alike. */
  effect(): string
  /** Converts the box. */
  move(): Move | undefined
  /** Why a value is not fit for the converters that would get it. */
  misfit(value: unknown): string | undefined
}

/** Finds where the paths of a patch lead. */
export class Locations {
  readonly #span: Span
  readonly #migrations: MarkedMigrations
  readonly #root: Schema
  readonly #isMidway: boolean
  readonly #forth: Passage
  readonly #back: Passage
  readonly #onward: Passage
  readonly #known: PathCache<Location>
  readonly #validators: () => Validators

  constructor(span: Span, migrations: MarkedMigrations) {
    const { history } = migrations
    const { from, to, whole, value } = span
    const root = referTo(value.target as string)
    this.#span = span
    this.#migrations = migrations
    this.#root = root
    this.#isMidway = isMidway(span, history)
    this.#forth = new Passage(history, root, { from, to, whole })
    this.#back = new Passage(history, root, { from: to, to: from, whole })
    this.#onward = new Passage(history, root, { from, to: whole.to, whole })
    this.#known = new PathCache(history, root, (path) => this.#locate(path))
    this.#validators = once(() => new Validators(migrations.view(from)))
  }

  of(path: Path): Location {
    const [location, restore] = this.#known.get(path)
    return { ...location, destinations: location.destinations.map((each) => ({ ...each, path: restore(each.path) })) }
  }

  #locate(path: Path): Location {
    const { from, to, whole, waits } = this.#span
    const [trace = { ...startAt(path), pieces: [] }, ...others] = this.#forth.trace(path)
    const { pieces, steps } = trace
    const reading = this.#forth.read(path, from)
    const main = pieces.find(({ slot }) => slot === MAIN)
    const back = main ? this.#back.trace(main.path) : []
    const stepsBack = back.flatMap((each) => each.steps)
    const isShifted = from < to ? this.#isShifted(path) : pieces.some((piece) => this.#isShifted(piece.path))
    const runsCode = once(() => [...reachable(steps)].some(callsFunction))
    return {
      reading,
      isForeign: this.#onward.isForeign(path, this.#isMidway),
      destinations: pieces.map((piece) => ({ ...piece, isRequired: this.#forth.read(piece.path, to).isRequired })),
      doubts: [
        ...(others.length > 0 ? ['branches' as const] : []),
        ...trace.doubts,
        ...(isShifted ? ['shifted' as const] : []),
      ],
      isFilled: trace.doubts.includes('computed') || steps.some(({ op }) => op === 'fill'),
      isFilledBack: back.some((each) => each.doubts.includes('computed')) || stepsBack.some(({ op }) => op === 'fill'),
      comparison: once(() => new Comparison(steps, stepsBack)),
      effect: once(() => [steps, stepsBack].map((each) => effectOf(each.filter(({ op }) => op !== 'fill'))).join('\n')),
      move: once(() => {
        const all = [...this.#start(path), ...steps]
        return hasEffect(all) ? this.#migrations.compiler(whole.from, whole.to).part(all, waits) : undefined
      }),
      misfit: (value) => {
        if (from < to || !runsCode()) return undefined
        const misfits = reading.schemas.map((schema) => this.#validators().of(schema)(value))
        const [first] = misfits
        return first && !misfits.includes(undefined) ? `${first.path} ${first.reason}`.trim() : undefined
      },
    }
  }

  /** As in a body, the value loses the fields that only other versions have. */
  #start(path: Path): readonly Step[] {
    const { from, whole } = this.#span
    if (this.#isMidway) return []
    return new Tracer(whole).cross(startAt(path), this.#migrations.start(this.#root, from))[0]?.steps ?? []
  }

  /** `path` is of the newer side, which is what the older side reads its lists from. */
  #isShifted(path: Path): boolean {
    const { history, omissions } = this.#migrations
    const { from, to, whole } = this.#span
    const down = from < to ? this.#forth : this.#back
    const lookup = history.shapes.lookupAt(down.from)
    const crossed = history.roundsReaching(mentionsOf(this.#root), from, to).map((round) => Math.floor(round.from))
    return path.some((segment, depth) => {
      if (!/^\d+$/.test(segment)) return false
      const lists = down.read(path.slice(0, depth), down.from).schemas.flatMap((schema) => facets(schema, lookup))
      if (!lists.some(({ items }) => items)) return false
      const item = path.slice(0, depth + 1)
      const { schemas } = down.read(item, down.from)
      if (omissions.among(crossed).some((each) => schemas.some((node) => omissions.mayTake(node, each, down.from))))
        return true
      const merges = lists.some(({ uniqueItems }) => uniqueItems)
      return stepsOnValue(down.trace(item).flatMap(({ steps }) => steps)).some(
        (step) =>
          (step.op === 'respell' && step.place === 'item') || (merges && step.standsIn && !isWaived(step, whole)),
      )
    })
  }
}
