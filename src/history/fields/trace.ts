import { serial } from '../../schema/serial.js'
import type { Path } from '../../versions/instruction.js'
import { hasEffect, type Step } from '../steps/steps.js'

/*
 * Steps are replayed on a path instead of on data. The value at the path can come apart on the way, so it is thought of
 * as lying in a box: an object with a slot for each piece.
 */

/** The slot of the value that the path named at the start. */
export const MAIN = 'value'

export interface Piece {
  slot: string
  path: Path
  /** Set where a `were` has made it, alone or with other fields. */
  isDerived?: boolean
}

/** Why the value at a path cannot be migrated apart from the rest of its document. */
export type Doubt =
  /** A converter gets something that holds it. */
  | 'converted'
  /** A `were` needs other fields as well. */
  | 'half'
  /** Something from outside it moves into it. */
  | 'shared'
  /** The branches of a union convert it differently. */
  | 'branches'
  /** Where it is absent, a function of its object fills it. */
  | 'computed'

/** Where the value at a path goes. A path into a union may have several. */
export interface Trace {
  /** None when it has no place. */
  pieces: readonly Piece[]
  /** What happens to the box. */
  steps: readonly Step[]
  doubts: readonly Doubt[]
  /** By union, the branches that it may be in: of the outermost value of that union, of the next, and so on. */
  chosen: Readonly<Record<string, readonly (readonly number[])[]>>
}

/** A path that has more readings than this has no use. */
const MOST_TRACES = 32

export function startAt(path: Path): Trace {
  return { pieces: [{ slot: MAIN, path }], steps: [], doubts: [], chosen: {} }
}

export function doubting(trace: Trace, ...doubts: Doubt[]): Trace {
  return { ...trace, doubts: [...new Set([...trace.doubts, ...doubts])] }
}

export function placesOf({ pieces }: Trace): string {
  return JSON.stringify(pieces)
}

/** One trace for all that end in the same places. */
export function merged(traces: readonly Trace[]): readonly Trace[] {
  if (traces.length < 2) return traces
  const byPlaces = new Map<string, Trace>()
  for (const trace of traces) {
    const known = byPlaces.get(placesOf(trace))
    byPlaces.set(placesOf(trace), known ? both(known, trace) : trace)
  }
  return byPlaces.size > MOST_TRACES ? [{ ...startAt([]), pieces: [] }] : [...byPlaces.values()]
}

function both(a: Trace, b: Trace): Trace {
  const chosen = { ...a.chosen }
  for (const [union, levels] of Object.entries(b.chosen)) {
    const ours = chosen[union] ?? []
    const longer = ours.length > levels.length ? ours : levels
    chosen[union] = longer.map((_, level) => [...new Set([...(ours[level] ?? []), ...(levels[level] ?? [])])])
  }
  const alike = a.steps === b.steps || effectOf(a.steps) === effectOf(b.steps)
  return doubting({ ...a, chosen }, ...b.doubts, ...(alike ? [] : (['branches'] as const)))
}

/** A text that two lists of steps share only if they do the same. */
export function effectOf(steps: readonly Step[], above: readonly Step[] = []): string {
  const effects = steps.flatMap((step): unknown[] => {
    if (!hasEffect([step])) return []
    const inner = (list: readonly Step[]): string => effectOf(list, [...above, step])
    // The depth is bounded, since steps may be cyclic and widely shared.
    if (step.op === 'later') return [above.length > 2 ? serial(step) : inner(step.steps())]
    if (step.op === 'at') return [`${JSON.stringify(step.key)}(${inner(step.steps)})`]
    if (step.op === 'replace' || step.op === 'move') return [JSON.stringify([step.op, step.from, step.to])]
    if (step.op === 'respell') return [JSON.stringify([step.value.id, step.from])]
    return [serial(step.op === 'call' ? step.run : step)]
  })
  return effects.join()
}
