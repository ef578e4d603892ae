import type { Task } from '../apply/agenda.js'
import { saysTheSame } from '../apply/repeats.js'
import type { Applied } from '../apply/rounds.js'
import { quote } from '../edit/editor.js'
import { idsOf } from '../edit/extensions.js'
import { membersIn } from '../kinds/index.js'
import type { ChangeRecord, Need } from '../records.js'
import type { Shapes } from '../shapes.js'

/*
 * In a single round inner values move first, in both directions. That is not the order of the instructions where two of
 * them meet in one object.
 */

/** An instruction that moves data, with the names of the fields or members that it is about. */
export interface Move {
  applied: Applied
  task: Task
  names: readonly unknown[]
  /** The named schemas that its path went into. */
  entered: ReadonlySet<string>
}

/** With `isSure`, a field that the client has would be lost or missing. */
type SwapOverlap = Need & { isSure: boolean }

const ADVICE = 'A change with a converter cannot do both. Make them two changes.'

/** Where one instruction reaches into a named schema for a field that another changes there. */
export function pathOverlaps(record: ChangeRecord, moves: readonly Move[], shapes: Shapes): string[] {
  const lookup = shapes.lookupAt(record.change.index)
  const converts = (key: string): boolean =>
    record.entries.get(key)?.some(({ phase }) => phase === 'converters') ?? false
  const problems = moves.flatMap(({ applied: { aim }, task, names, entered }) => {
    // An extension's converter runs after the moves of its bases, and so do its own moves.
    const bases = converts(aim) ? idsOf(lookup(aim) ?? {}, lookup) : []
    return moves.flatMap((other) => {
      const id = other.applied.aim
      if (id === aim || !(entered.has(id) || bases.includes(id)) || saysTheSame(task, other.task)) return []
      // Two members of one enum do not get in each other's way.
      const [ours, theirs] = [task, other.task].map(({ instruction }) => membersIn(instruction)) as [
        unknown[],
        unknown[],
      ]
      const name = (ours.length > 0 && theirs.length > 0 ? ours : names).find((each) => other.names.includes(each))
      if (name === undefined) return []
      return `${record.change.label}: it changes ${quote(name)} both in ${id} and through a path into it. ${ADVICE}`
    })
  })
  return [...new Set(problems)]
}

/** Where a value is of a named schema on one side of a swap alone, and would follow too many or too few of its moves. */
export function swapOverlaps(
  { change }: ChangeRecord,
  applied: readonly Applied[],
  moves: readonly Move[],
): SwapOverlap[] {
  return applied.flatMap(({ aim, label, stage, swaps }) =>
    swaps.flatMap(({ id, side, names }) =>
      moves.flatMap((move): SwapOverlap[] => {
        if (move.applied.aim !== id || id === aim) return []
        const isBelow = move.applied.stage > stage
        const isSure = (isBelow && side === 'older') || move.names.some((name) => names.has(name))
        const problem = `${label} has a schema swapped, and the same change alters ${id}, which is on one side of the swap. ${ADVICE}`
        return [{ change, key: aim, aim, direction: isBelow ? 'down' : 'up', problem, isSure }]
      }),
    ),
  )
}
