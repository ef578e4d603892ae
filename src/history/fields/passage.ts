import { once } from '../../cached.js'
import type { Schema } from '../../schema/schema.js'
import type { Path } from '../../versions/instruction.js'
import type { History } from '../history.js'
import { mentionsOf } from '../owners.js'
import type { Round } from '../records.js'
import type { Stages, Step } from '../steps/steps.js'
import { roundPass } from '../walk/round-pass.js'
import { Walker } from '../walk/walker.js'
import { type Reading, readPath } from './read-path.js'
import { MAIN, merged, startAt, type Trace } from './trace.js'
import { Tracer } from './tracer.js'

export interface PassageOptions extends Stages {
  /** The migration that it is a part of, which tells whether a field that head keeps gets through. */
  whole?: Stages
  /** For a change that is still being applied, and so has none yet. */
  rounds?: readonly Round[]
}

/** The way of a schema's fields from one stage to another. It replays the very steps that its data takes. */
export class Passage {
  readonly from: number
  readonly to: number
  readonly #history: History
  readonly #root: Schema
  readonly #whole: Stages
  readonly #rounds: () => (Stages & { steps: Step[] })[]

  constructor(history: History, root: Schema, { from, to, whole = { from, to }, rounds }: PassageOptions) {
    this.from = from
    this.to = to
    this.#history = history
    this.#root = root
    this.#whole = whole
    this.#rounds = once(() =>
      (rounds ?? history.roundsReaching(mentionsOf(root), from, to)).map((round) => ({
        ...(from < to ? round : { from: round.to, to: round.from }),
        steps: new Walker(roundPass(history, round, from < to ? 'down' : 'up')).steps([root]),
      })),
    )
  }

  read(path: Path, stage: number, hidden = true): Reading {
    return readPath([this.#root], path, this.#history.shapes.lookupAt(stage), hidden)
  }

  trace(path: Path): readonly Trace[] {
    return this.tracesOnTheWay(path).at(-1) as readonly Trace[]
  }

  /** Those at the start, and after each round. */
  tracesOnTheWay(path: Path): (readonly Trace[])[] {
    const tracer = new Tracer(this.#whole)
    const way: (readonly Trace[])[] = [[startAt(path)]]
    for (const { from, to, steps } of this.#rounds()) {
      const cross = (trace: Trace): Trace[] => {
        const missing = new Map(trace.pieces.map((piece) => [piece.slot, this.read(piece.path, from).missing]))
        // No step says so where a converter makes a text of an object, or a branch of a union goes.
        return tracer.cross(trace, steps).map((each) => ({
          ...each,
          pieces: each.pieces.filter(
            ({ slot, path }) => this.read(path, to).missing <= (missing.get(slot) ?? Infinity),
          ),
        }))
      }
      way.push(merged(way.at(-1)?.flatMap(cross) ?? []))
    }
    return way
  }

  /** Whether a path names no field where it starts, and would be taken for one on the way. */
  isForeign(path: Path, hidden = false): boolean {
    const { isUnknown, missing } = this.read(path, this.from, hidden)
    if (!isUnknown) return false
    const paths = pathsIn(this.trace(path))
    if (paths.length > 0) return paths.some((each) => this.read(each, this.to).missing < missing)
    // What holds it may be the one with no place.
    const holder = path.slice(0, path.length - missing)
    return pathsIn(this.trace(holder)).length > 0
  }
}

/** Where the value itself has gone: to several places if the branches of a union differ. */
export function pathsIn(traces: readonly Trace[]): Path[] {
  const paths = traces.flatMap(({ pieces }) => pieces.flatMap(({ slot, path }) => (slot === MAIN ? [path] : [])))
  return [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()]
}
