import { cached, once } from '../../cached.js'
import { declaredAs, isLookUp } from '../../history/steps/converters.js'
import { type Direction, reachable, type Step, stepsIn } from '../../history/steps/steps.js'
import type { Converter } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'

/** A function as one change uses it. Its calls start together, whichever schemas and copies they are for. */
export interface Callee {
  change: Change
  declared: Converter
  /** Whether it is `async`, or has been seen to return a promise. */
  waits: boolean
}

const callees = new WeakMap<Change, WeakMap<Converter, Callee>>()

export function calleeOf(run: Converter, change: Change): Callee {
  const declared = declaredAs(run)
  return cached(
    cached(callees, change, () => new WeakMap()),
    declared,
    () => ({ change, declared, waits: isLookUp(declared) }),
  )
}

export function calleesIn(steps: Iterable<Step>): Callee[] {
  return [...steps].flatMap((step) => {
    if (step.op === 'call' || step.op === 'derive') return calleeOf(step.run, step.change)
    return step.op === 'fill' && step.change ? calleeOf(step.value as Converter, step.change) : []
  })
}

/** Which calls of a migration can have to wait for which. */
export class CallOrder {
  readonly direction: Direction
  /** The steps for each kind of value. */
  readonly #levels: () => Step[][]
  readonly #before = new Map<Callee, ReadonlySet<Callee>>()

  constructor(steps: readonly Step[], direction: Direction) {
    this.direction = direction
    this.#levels = once(() =>
      [...reachable(steps)]
        .flatMap((step) => (step.op === 'later' ? [step.steps()] : []))
        .concat([[...steps]])
        .map(flat),
    )
  }

  /** One that the others cannot lead to, so that none of its calls comes too late for its batch. */
  first(callees: readonly Callee[]): Callee {
    const pick = this.direction === 'down' ? Math.min : Math.max
    const index = pick(...callees.map(({ change }) => change.index))
    const rivals = callees.filter(({ change }) => change.index === index)
    const follows = (callee: Callee, other: Callee): boolean =>
      other !== callee && this.#precedes(other, callee) && !this.#precedes(callee, other)
    return rivals.find((callee) => !rivals.some((other) => follows(callee, other))) ?? (rivals[0] as Callee)
  }

  /** Whether a value that it gets can hold another that it gets. */
  isRecursive(callee: Callee): boolean {
    return this.#precedes(callee, callee)
  }

  #precedes(earlier: Callee, callee: Callee): boolean {
    const ahead = (level: Step[]): Step[] => {
      const index = level.findLastIndex((step) => calleesIn(stepsIn([step])).includes(callee))
      return level.slice(0, Math.max(index, 0))
    }
    return cached(this.#before, callee, () => new Set(calleesIn(reachable(this.#levels().flatMap(ahead))))).has(earlier)
  }
}

function flat(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => (step.op === 'later' ? flat(step.steps()) : step))
}
