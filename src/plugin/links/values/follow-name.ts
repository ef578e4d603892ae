import { hasEffect, type Step } from '../../../history/steps/steps.js'

/** The fields that some steps make of one field of an object. */
export function followName(name: string, steps: readonly Step[]): string[] {
  return [...follow(new Set([name]), steps)]
}

function follow(start: ReadonlySet<string>, steps: readonly Step[]): Set<string> {
  let names = new Set(start)
  for (const step of steps) {
    if (step.op === 'later' && hasEffect([step])) names = follow(names, step.steps())
    else if (step.op === 'choose') names = new Set(step.branches.flatMap((branch) => [...follow(names, branch)]))
    else if (step.op === 'drop' && !step.kept) for (const key of step.keys) names.delete(key)
    else if (step.op === 'derive' && step.reads.some((key) => names.has(key)))
      for (const key of step.writes) names.add(key)
    else if (step.op === 'move' && names.has(step.from[0] as string)) {
      if (step.from.length === 1) names.delete(step.from[0] as string)
      names.add(step.to[0] as string)
    }
  }
  return names
}
