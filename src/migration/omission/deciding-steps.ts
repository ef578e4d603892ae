import { rewritten, runsCode } from '../../history/steps/rewrite-steps.js'
import type { Step } from '../../history/steps/steps.js'
import { reachable } from '../../schema/walk.js'

/**
 * Of some steps, those that lead to the fields with these names, or to the ones that they are made of. That leaves none
 * of the app's code. Nothing, when some of that code has a say in one of the fields: it may read any other.
 */
export function decidingSteps(steps: readonly Step[], deciding: Iterable<string>): Step[] | undefined {
  const names = new Set(deciding)
  const decides = (step: Step): boolean => {
    if (step.op === 'at' || step.op === 'fill') return names.has(step.key)
    if (step.op === 'derive') return step.writes.some((name) => names.has(name))
    if (step.op === 'move') return step.to.some((name) => names.has(name))
    return step.op !== 'items' && step.op !== 'entries'
  }
  const inner = (step: Step): Step[] => {
    if (step.op === 'at') return step.steps
    return step.op === 'later' ? step.steps() : step.op === 'choose' ? step.branches.flat() : []
  }
  let found: Step[] = []
  for (let known = -1; known < names.size; ) {
    known = names.size
    found = [...reachable(steps.filter(decides), (step) => inner(step).filter(decides))]
    for (const step of found) if (step.op === 'move') for (const name of step.from) names.add(name)
  }
  return found.some(runsCode) ? undefined : rewritten(steps, (step) => (decides(step) ? [step] : []))
}
