import { reachable, type Step } from '../../../history/steps/steps.js'

/** Tells whether a `test` would give the same answer in both versions. */
export class Comparison {
  readonly #forth: readonly Step[]
  readonly #back: readonly Step[]
  /** Whether a field or a member inside the value exists on one side alone. */
  readonly #differsInside: boolean

  /** Both are steps for a box: those that the value takes, and those that lead back. */
  constructor(steps: readonly Step[], stepsBack: readonly Step[]) {
    const onValue = [...steps, ...stepsBack].flatMap((step) => (step.op === 'at' ? step.steps : []))
    this.#forth = replacements(steps)
    this.#back = replacements(stepsBack)
    this.#differsInside = [...reachable(onValue)].some(
      (step) =>
        ['drop', 'fill'].includes(step.op) || (step.op === 'replace' && (step.standsIn || step.to === undefined)),
    )
  }

  /** `result` is what has become of `value`, or of a piece of it. */
  holds(value: unknown, result: unknown): boolean {
    if (result === undefined) return value === undefined
    if (typeof value === 'object' && value !== null) return !this.#differsInside
    return !meetsStandIn(value, this.#forth, 'from') && !meetsStandIn(result, this.#back, 'to')
  }
}

/** The steps for the value in a box itself, without those for the values inside it. */
export function stepsOnValue(boxSteps: readonly Step[]): Step[] {
  const seen = new Set<Step>()
  const flat = (step: Step): Step[] => {
    if (step.op === 'choose') return step.branches.flat().flatMap(flat)
    if (step.op !== 'later') return [step]
    return seen.size < seen.add(step).size ? step.steps().flatMap(flat) : []
  }
  return boxSteps.flatMap((step) => (step.op === 'at' ? step.steps.flatMap(flat) : []))
}

function replacements(boxSteps: readonly Step[]): Step[] {
  const steps = stepsOnValue(boxSteps)
  return steps.some(({ standsIn }) => standsIn) ? steps : []
}

/** Whether a value is, on its way, a member that is passed off as another, or the member that stands in. */
function meetsStandIn(value: unknown, steps: readonly Step[], side: 'from' | 'to'): boolean {
  let member = value
  for (const step of steps) {
    if (step.op !== 'replace') continue
    if (step.standsIn && step[side] === member) return true
    if (step.from === member) member = step.to
  }
  return false
}
