import type { Schema } from '../../schema/schema.js'
import type { Change } from '../../versions/timeline.js'
import { ownersOf } from '../owners.js'
import { type ChangeRecord, type Entry, entriesIn, type Round, stepsOf } from '../records.js'
import { type Direction, mapInnerSteps, type Step } from '../steps/steps.js'

/**
 * A round's steps for one value. `nodes` describe it, each before the schemas that it extends, and so do `around`,
 * which get their steps elsewhere. An instruction acts on the value once, however many of them it is aimed at.
 */
export function stepsFor(
  record: ChangeRecord,
  round: Round,
  direction: Direction,
  nodes: readonly Schema[],
  around: readonly Schema[],
): Step[] {
  const byOwner = (schemas: readonly Schema[]): Entry[][] =>
    schemas.flatMap(ownersOf).map(({ key }) => entriesIn(record, key, round))
  const owners = byOwner(nodes.toReversed())
  const all = owners.flat()
  if (all.length === 0) return []
  const done = new Set(byOwner(around).flatMap((entries) => entries.map(({ stage }) => stage)))
  // Moves keep their listed order, but an extension's converter finds the moves of its bases done.
  const groups: Entry[][] = [[]]
  for (const entries of owners) {
    if (entries.some(({ phase, stage }) => phase === 'converters' && !done.has(stage))) groups.push([])
    for (const { stage } of entries.filter((entry) => !done.has(entry.stage))) {
      done.add(stage)
      const rivals = all.filter((entry) => entry.stage === stage)
      groups.at(-1)?.push(rivals.reduce((best, entry) => (entry.rank > best.rank ? entry : best)))
    }
  }
  const steps = groups.flatMap((group) => [
    ...stepsOf(group, 'converters', direction),
    ...stepsOf(group, 'moves', direction),
  ])
  return record.reads.has(direction) ? steps.map((step) => readableBy(record.change, step)) : steps
}

function readableBy(change: Change, step: Step): Step {
  if (step.op === 'drop' || step.op === 'move') return { ...step, readableBy: change }
  return mapInnerSteps(step, (inner) => readableBy(change, inner))
}
