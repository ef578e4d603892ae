import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { endpointKindOf, endpointOf, hasConverter, membersIn, pathsOf } from '../../history/kinds/index.js'
import type { Route } from '../../history/routes/route.js'
import { isRecord } from '../../schema/schema.js'
import type { Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { schemaIdsOf } from '../audience.js'
import type { ListedChange } from '../changelog.js'

/** The fields and members that an instruction is about, without the objects that hold them. */
export function subjectsOf(instruction: Instruction): unknown[] {
  const { takes, gives } = pathsOf(instruction)
  const members = membersIn(instruction)
  return members.length > 0 ? members : [...takes, ...gives].map((path) => path.at(-1))
}

/** A value without some fields, and without those that hold some members, at any depth. */
export function masked(value: unknown, names: ReadonlySet<unknown>): unknown {
  if (Array.isArray(value)) return value.filter((item) => !names.has(item)).map((item) => masked(item, names))
  if (!isRecord(value)) return names.has(value) ? undefined : value
  const fields = Object.entries(value).filter(([name, field]) => !names.has(name) && !names.has(field))
  return Object.fromEntries(fields.map(([name, field]) => [name, masked(field, names)]))
}

/** What the changelog leaves out, which no example may give away. */
export class Secrets {
  /** The instructions that are not listed, by what they are aimed at. No aim stands for every route. */
  readonly #unlisted = new Map<string | Route | undefined, Map<Instruction, Change>>()

  constructor(history: History, listed: readonly ListedChange[]) {
    const shown = new Map(listed.map(({ change, instructions }) => [change, new Set(instructions)]))
    for (const { change, entries } of history.records) {
      const unlisted = new Set(change.instructions.filter((instruction) => !shown.get(change)?.has(instruction)))
      const note = (aim: string | Route | undefined, instruction: Instruction | undefined): void => {
        if (instruction && unlisted.has(instruction))
          cached(this.#unlisted, aim, () => new Map()).set(instruction, change)
      }
      for (const [key, some] of entries) for (const { instruction } of some) note(key, instruction)
      for (const instruction of unlisted) {
        for (const id of schemaIdsOf(instruction, history)) note(id, instruction)
        if (endpointKindOf(instruction) && !endpointOf(instruction)) note(undefined, instruction)
        for (const route of history.routes ?? []) if (route.instructions.has(instruction)) note(route, instruction)
      }
    }
  }

  /**
   * The names to mask in an example of some schemas, or of a route that has them. Nothing, if the change does something
   * unlisted to it that masking cannot hide.
   */
  in({ change, instructions }: ListedChange, keys: Iterable<string>, route?: Route): Set<unknown> | undefined {
    const told = new Set(instructions.flatMap(subjectsOf))
    const names = new Set<unknown>()
    for (const aim of [...keys, ...(route ? [route, undefined] : [])]) {
      for (const [instruction, its] of this.#unlisted.get(aim) ?? []) {
        const subjects = subjectsOf(instruction)
        const isTangled = subjects.length === 0 || subjects.some((name) => told.has(name) && hasConverter(instruction))
        if (its === change && isTangled) return undefined
        for (const name of subjects) if (!told.has(name)) names.add(name)
      }
    }
    return names
  }
}
