import type { Loss } from '../../versions/instruction.js'
import type { Proof } from '../proof/proof.js'
import type { Outcome, Way } from '../proof/sender.js'
import type { Call } from '../proof/watch.js'
import type { Payload } from '../trips/trip.js'
import { isMeaningful } from './compare.js'
import { DECLARE_IT } from './declared-loss.js'

/** Finds a field's `down` that returns nothing for a value, as a table without its entry does. */
export function findUnwritten(
  way: Way,
  payload: Payload,
  { arrival }: Outcome,
  calls: Call[],
  { findings }: Proof,
): void {
  for (const { declarations, value, result } of calls) {
    const [declaration] = declarations
    if (!declaration || result !== undefined || typeof value === 'object' || !isMeaningful(value)) continue
    const { instruction, role, change } = declaration
    if (
      instruction.kind !== 'field.had' ||
      role !== 'down' ||
      declarations.some((each) => (each.instruction as Loss).lossy)
    )
      continue
    findings.warn(findings.keyOf('unwritten', instruction), way.trip, change.index, {
      kind: 'lost',
      reason: `\`down\` returns nothing for ${JSON.stringify(value)}, so old clients do not get the field.`,
      fix: `Have it convert that value too. If it is left out on purpose, give the instruction ${DECLARE_IT}.`,
      payload,
      result: arrival?.payload,
    })
  }
}
