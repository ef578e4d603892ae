import { cached } from '../../cached.js'
import { matches } from '../../schema/inspect.js'
import { serial } from '../../schema/serial.js'
import { leavesOut } from '../steps/omission.js'
import { mayAlter } from '../steps/reads.js'
import { at, isWaived, type Stages, type Step, type StepOf } from '../steps/steps.js'
import { derived, dropped, filled, moved } from './moves.js'
import { isIndex, readPath } from './read-path.js'
import { doubting, merged, placesOf, type Trace } from './trace.js'

/** Replays steps on one path. */
export class Tracer {
  readonly #whole: Stages
  /** What steps have made of the pieces inside a value. The branches of a recursive union ask the same again. */
  readonly #known = new Map<string, readonly Trace[]>()
  readonly #underWay = new Set<string>()

  /** `whole` is the migration that the steps are a part of. */
  constructor(whole: Stages) {
    this.#whole = whole
  }

  cross(trace: Trace, steps: readonly Step[]): readonly Trace[] {
    const [piece] = trace.pieces
    if (piece?.path.length === 0) return [{ ...trace, steps: [...trace.steps, ...at(piece.slot, [...steps])] }]
    return steps.reduce<readonly Trace[]>(
      (traces, step) => merged(traces.flatMap((each) => (each.pieces.length === 0 ? each : this.#step(each, step)))),
      [trace],
    )
  }

  #step(trace: Trace, step: Step): Trace | readonly Trace[] {
    switch (step.op) {
      case 'at':
        return this.#inside(trace, step.key, step.steps)
      case 'items':
        return this.#inItems(trace, keyOf(trace), step)
      case 'entries':
        return this.#inside(trace, keyOf(trace), entrySteps(step, keyOf(trace)))
      case 'choose':
        return this.#choose(trace, step)
      case 'later':
        return this.#later(trace, step)
      case 'move':
        return moved(trace, step)
      case 'drop':
        return isWaived(step, this.#whole) ? trace : dropped(trace, step.keys)
      case 'fill':
        return filled(trace, step)
      case 'derive':
        return derived(trace, step)
      case 'call':
        if (leavesOut(step)) return { ...trace, pieces: [] }
        return trace.pieces.some(({ path }) => mayConvert(step, path[0] as string))
          ? doubting(trace, 'converted')
          : trace
      case 'respell':
        return doubting(trace, 'converted')
      case 'replace':
      case 'fields':
        return trace
    }
  }

  #inside(trace: Trace, key: string, steps: readonly Step[]): readonly Trace[] {
    const pieces = trace.pieces.flatMap((piece) =>
      piece.path[0] === key ? { ...piece, path: piece.path.slice(1) } : [],
    )
    if (pieces.length === 0 || steps.length === 0) return [trace]
    const { chosen } = trace
    const question = JSON.stringify([steps.map(serial), pieces, chosen])
    const inner = cached(this.#known, question, () => this.cross({ pieces, steps: [], doubts: [], chosen }, steps))
    return inner.map((each) => ({
      ...doubting(trace, ...each.doubts),
      pieces: [
        ...trace.pieces.filter(({ path }) => path[0] !== key),
        ...each.pieces.map((piece) => ({ ...piece, path: [key, ...piece.path] })),
      ],
      steps: [...trace.steps, ...each.steps],
      chosen: each.chosen,
    }))
  }

  #inItems(trace: Trace, key: string, { tuple, rest }: StepOf<'items'>): readonly Trace[] {
    if (!isIndex(key)) return this.cross(trace, rest)
    return this.#inside(trace, key, tuple[Number.parseInt(key, 10)] ?? rest)
  }

  /** A path is in the branches that account for the most of it. */
  #choose(trace: Trace, { union, branches, among }: StepOf<'choose'>): readonly Trace[] {
    const [known, ...inside] = trace.chosen[union] ?? []
    const possible = [...branches.keys()].filter((index) => known?.includes(index) ?? true)
    const depths = possible.map((index) =>
      Math.max(...trace.pieces.map(({ path }) => readPath(among.schemas[index] ?? [], path, among.lookup).depth)),
    )
    const best = Math.max(0, ...depths)
    const outcomes = possible
      .filter((_, position) => depths[position] === best)
      .flatMap((index) =>
        this.cross({ ...trace, chosen: { ...trace.chosen, [union]: inside } }, branches[index] ?? []).map((each) => {
          const levels = [[index], ...(each.chosen[union] ?? [])]
          return best === 0
            ? { ...each, chosen: trace.chosen }
            : { ...each, chosen: { ...each.chosen, [union]: levels } }
        }),
      )
    // Where no branch knows the path, one that has nothing to say of it is no second opinion.
    const telling = best === 0 ? outcomes.filter((each) => placesOf(each) !== placesOf(trace)) : []
    return telling.length > 0 ? telling : outcomes
  }

  /** A list may hold itself, and a path with no index then comes back to where it was. */
  #later(trace: Trace, step: StepOf<'later'>): readonly Trace[] {
    const visit = `${serial(step)} ${placesOf(trace)}`
    if (this.#underWay.has(visit)) return []
    this.#underWay.add(visit)
    const traces = this.cross(trace, step.steps())
    this.#underWay.delete(visit)
    return traces
  }
}

/** Nothing moves across a list or a record, so the pieces of one value share the index or key that leads to them. */
function keyOf({ pieces }: Trace): string {
  return pieces[0]?.path[0] as string
}

function mayConvert({ run, fields }: StepOf<'call'>, name: string): boolean {
  return !fields.includes(name) || mayAlter(run, name)
}

function entrySteps({ named, patterns, matched, rest }: StepOf<'entries'>, key: string): readonly Step[] {
  return named.includes(key) ? [] : (matched[patterns.findIndex((pattern) => matches(pattern, key))] ?? rest)
}
