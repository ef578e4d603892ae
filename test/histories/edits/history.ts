import { ALL, extensionsOf } from '../model/api.js'
import { randomHead } from '../model/head.js'
import { need, seeded, UNFIT } from '../model/random.js'
import { changesOf } from '../model/travel.js'
import { Draft } from './draft.js'
import { fieldEdits } from './fields.js'
import { bindReads } from './fill.js'
import { inheritanceEdits } from './inheritance.js'
import { memberEdits } from './members.js'
import { moveEdits } from './moves.js'

const EDITS = [...fieldEdits, ...moveEdits, ...memberEdits, ...inheritanceEdits]

/**
 * The history of a seed: `{ seed, head, steps, subject }`. A step is one instruction, with the API on both sides of it
 * and the numbers of its change and version. `subject` names the schema whose values are sent.
 */
export function randomHistory(seed) {
  const random = seeded(seed)
  for (;;) {
    try {
      return { seed, ...evolve(random) }
    } catch (error) {
      if (error !== UNFIT) throw error
    }
  }
}

function evolve(random) {
  let ids = 0
  const nextId = () => `_${ids++}`
  const head = randomHead(random, nextId)
  const draft = new Draft(random, nextId, head)

  for (let versions = random.pick([1, 1, 2, 2, 3]); versions > 0; versions--) {
    for (let changes = random.pick([1, 1, 2]); changes > 0; changes--) {
      for (let edits = random.int(1, 4); edits > 0; edits--) {
        if (random.chance(0.5)) draft.settle()
        let tries = 0
        while (!draft.attempt(random.weighted(EDITS))) need(++tries < 50)
      }
      if (random.chance(0.25)) draft.settle()
      if (changes > 1) draft.nextChange()
    }
    if (versions > 1) draft.nextVersion()
  }
  draft.settle()

  const { steps, moved } = draft
  for (const change of changesOf(steps)) bindReads(random, change, moved)
  const target = random.pick(random.pick(steps).instruction.targets)
  const isAlone = head[target].kind === 'object' && random.chance(0.25)
  return { head, steps, subject: isAlone ? random.pick([target, ...extensionsOf(head, target)]) : ALL }
}

/** The same history with each instruction in a change of its own, unless a `fill` would then find something else. */
export function regroup(history) {
  if (history.steps.some(({ fill }) => fill?.dependsOnGrouping)) return undefined
  return { ...history, steps: history.steps.map((step, change) => ({ ...step, change })) }
}
