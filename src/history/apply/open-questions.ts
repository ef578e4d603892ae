import { cached } from '../../cached.js'
import { readField } from '../../schema/values/json.js'
import type { Converter, Fields, Instruction, Loss } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Edit } from '../edit/editor.js'
import { later, mapInnerSteps, type Step } from '../steps/steps.js'

/*
 * With API_VERSIONS_DRAFT=1 a draft's `todo()` gives a function that throws. A converter or a `fill` may be a function
 * anyway. Where the answer is a value, the function is called for the data that the answer is about.
 */

/** The steps for a member whose `as` or `omit` is such a function, if one is. */
export function askingForMember(member: unknown, answer: unknown, change: Change): Step[] | undefined {
  if (typeof answer !== 'function') return undefined
  const run: Converter = (value, context) => (value === member ? answer(value, context) : value)
  return [{ op: 'call', run, fields: [], change }]
}

/** An edit that, if its `lossy` is such a function, calls it before it drops anything from a request. */
export function askingBeforeLoss(instruction: Instruction, edit: Edit, change: Change): Edit {
  const ask: unknown = (instruction as Loss).lossy
  if (typeof ask !== 'function') return edit
  const known = new Map<Step, Step>()
  const guard = (step: Step): Step =>
    cached(known, step, () => {
      if (step.op === 'later') return later(() => step.steps().map(guard))[0] as Step
      if (step.op !== 'drop') {
        const walking = mapInnerSteps(step, guard)
        return walking === step ? { op: 'fields', names: [] } : walking
      }
      const run: Converter = (value, context) =>
        step.keys.some((key) => readField(value as Fields, key) !== undefined) && ask(value, context)
      return { op: 'call', run, objectsOnly: true, observes: true, fields: step.keys, change }
    })
  return { ...edit, up: [...edit.up.map(guard), ...edit.up] }
}
