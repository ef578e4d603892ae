import { type Instruction, instruction, type Member, type Path, type StandIn, type Target } from './instruction.js'
import type { Checked, Known } from './types/checked.js'
import type { Item } from './types/fields.js'

type StandInFor<As, Value> = Omit<StandIn, 'as'> & {
  /** Another member. */
  as?: Checked<As, NoInfer<Item<Item<Value>>>> | null
}

export interface MemberBuilder<Newer = unknown, Older = unknown> {
  /** The enum lacked this member. Responses say `as` instead. */
  didntExist<const As extends Member = Member>(options?: StandInFor<As, Known<Older, Newer>>): Instruction
  /** The enum had this member. Requests say `as` instead. */
  existed<const As extends Member = Member>(options?: StandInFor<As, Newer>): Instruction
  /** The member was spelled otherwise. */
  had(changes: { name: Member }): Instruction
}

export function memberBuilder(target: Target, path: Path, member: Member): MemberBuilder {
  return {
    didntExist: (options) => instruction('member.didntExist', { ...(options as StandIn), target, path, member }),
    existed: (options) => instruction('member.existed', { ...(options as StandIn), target, path, member }),
    had: ({ name }) => instruction('member.had', { target, path, member, name }),
  }
}
