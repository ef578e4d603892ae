import { type Call, type Draft, type DraftedInstruction, Question } from '../../diff/draft/drafted.js'
import { hasConverter } from '../../history/kinds/index.js'
import { isRecord, mapValues } from '../../schema/schema.js'
import { VersionChange, type VersionChangeClass } from '../../versions/change.js'
import { endpoint } from '../../versions/endpoint-builder.js'
import type { Instruction } from '../../versions/instruction.js'
import { schema } from '../../versions/schema-builder.js'

/** A drafted instruction as its file gives it with API_VERSIONS_DRAFT=1. */
export function liveInstruction({ calls }: DraftedInstruction): Instruction {
  const open = (value: unknown): unknown => (value instanceof Question ? unanswered : value)
  const argument = (value: unknown): unknown =>
    isRecord(value) && Object.values(value).some((option) => option instanceof Question)
      ? mapValues(value, open)
      : open(value)
  const follow = (builder: object, { name, args }: Call): object => {
    const next = Reflect.get(builder, name)
    return args ? Reflect.apply(next, builder, args.map(argument)) : next
  }
  return calls.reduce(follow, { schema, endpoint }) as Instruction
}

function unanswered(): never {
  throw new Error('A question of the draft has no answer yet.')
}

/** A draft's instructions as the fewest changes that keep their order. In a change with a converter, inner values move first. */
export function inTurns({ instructions }: Draft): DraftedInstruction[][] {
  const changes: DraftedInstruction[][] = []
  const converts = (list: DraftedInstruction[]): boolean => list.map(liveInstruction).some(hasConverter)
  for (const turn of new Set(instructions.map(({ turn = 0 }) => turn))) {
    const own = instructions.filter((each) => (each.turn ?? 0) === turn)
    const last = changes.at(-1)
    if (last && !converts(last) && !converts(own)) last.push(...own)
    else changes.push(own)
  }
  return changes
}

export function changeOf(name: string, instructions: readonly Instruction[]): VersionChangeClass {
  class Change extends VersionChange {
    description = name
    instructions = [...instructions]
  }
  return Object.defineProperty(Change, 'name', { value: name })
}
