import { once } from '../../cached.js'
import { referTo } from '../../schema/inspect.js'
import type { Path } from '../../versions/instruction.js'
import { Passage, pathsIn } from '../fields/passage.js'
import type { History } from '../history.js'
import { namesOf } from '../kinds/index.js'
import { type ChangeRecord, entriesIn, type Round } from '../records.js'

/** Takes the paths that a marked schema lists down across one instruction. One that is not of the newer side stays. */
export function olderPaths(target: string, round: Round, history: History): (path: Path) => Path[] {
  const passage = new Passage(history, referTo(target), { ...round, rounds: [round] })
  // Most members have nothing to do with the instruction, and tracing each would slow start-up.
  const named = once(() => fieldsNamedIn(round, history))
  return (path) =>
    path.every((segment) => named()?.includes(segment) === false) || passage.isForeign(path, true)
      ? [path]
      : pathsIn(passage.trace(path))
}

/** Nothing if the round may move a field that it does not name. */
function fieldsNamedIn(round: Round, { records }: History): unknown[] | undefined {
  const record = records[Math.floor(round.from)] as ChangeRecord
  const instructions = [...round.aims]
    .flatMap((key) => entriesIn(record, key, round))
    .map(({ instruction }) => instruction)
  const onFields = instructions.filter((each) => each?.kind.startsWith('field'))
  if (onFields.length === 0 || onFields.length < instructions.length) return undefined
  return onFields.flatMap((each) => (each ? namesOf(each) : []))
}
