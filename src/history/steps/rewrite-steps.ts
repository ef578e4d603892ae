import { cached, once } from '../../cached.js'
import { leavesOut } from './omission.js'
import { callsFunction, type Step } from './steps.js'

/** Whether a step calls a function of the app's. */
export function runsCode(step: Step): boolean {
  return callsFunction(step) && !leavesOut(step)
}

/** Some steps with each of them, at any depth, replaced by what `edit` makes of it. Inner steps are edited first. */
export function rewritten(steps: readonly Step[], edit: (step: Step) => Step[]): Step[] {
  const known = new Map<Step, Step[]>()
  const all = (some: readonly Step[]): Step[] => some.flatMap((step) => cached(known, step, () => edit(inside(step))))
  const inside = (step: Step): Step => {
    if (step.op === 'later') return { ...step, steps: once(() => all(step.steps())) }
    if (step.op === 'at') return { ...step, steps: all(step.steps) }
    if (step.op === 'items') return { ...step, tuple: step.tuple.map(all), rest: all(step.rest) }
    if (step.op === 'entries') return { ...step, matched: step.matched.map(all), rest: all(step.rest) }
    return step.op === 'choose' ? { ...step, branches: step.branches.map(all) } : step
  }
  return all(steps)
}
