import { originOf } from '../../schema/edit/fields.js'
import { conjuncts, referTo } from '../../schema/inspect.js'
import { type Lookup, sameJson, without } from '../../schema/schema.js'
import { inherits } from '../edit/extensions.js'
import { dataOf, namesOf } from '../kinds/index.js'
import { shares, type Task } from './agenda.js'

/**
 * Takes over the later instructions that say the same of schemas which extend the task's, by the ids of those. They
 * were written when the schemas were still apart, and the field must not change twice.
 */
export function takeRepeats(task: Task, waiting: readonly Task[], lookup: Lookup): Map<string, Task> {
  const repeats = new Map<string, Task>()
  // An extension with a declaration that stands by itself loses it by an instruction of its own.
  const [name] = dataOf(task.instruction, 'field.didntExist')?.path ?? []
  const originsIn = (id: string): unknown[] =>
    conjuncts(referTo(id), lookup).map((node) => originOf(node, name as string))
  const keeps = (id: string): boolean =>
    name !== undefined && originsIn(id).some((origin) => !task.ids.flatMap(originsIn).includes(origin))
  for (const later of repeatsOf(task, waiting, (between, { ids }) => shares(between.ids, [...task.ids, ...ids]))) {
    const taken = later.ids.filter(
      (id) => !repeats.has(id) && task.ids.some((base) => inherits(id, base, lookup)) && !keeps(id),
    )
    for (const id of taken) repeats.set(id, later)
    later.ids = later.ids.filter((id) => !taken.includes(id))
  }
  return repeats
}

/** The other way round: a later repeat on a base must leave alone the copy of it that this task has edited. */
export function spareFromRepeats(task: Task, waiting: readonly Task[], keysOfCopies: (base: string) => string[]): void {
  const seen = new Set<string>()
  for (const later of repeatsOf(task, waiting, (between, { ids }) => shares(between.ids, ids))) {
    for (const base of later.ids.filter((id) => !seen.has(id) && !task.ids.includes(id))) {
      seen.add(base)
      for (const key of keysOfCopies(base)) later.except.add(key)
    }
  }
}

/** An instruction in between that takes up one of the names makes the later one about another field. */
function repeatsOf(task: Task, tasks: readonly Task[], mayInterfere: (between: Task, later: Task) => boolean): Task[] {
  if (task.instruction.kind.startsWith('schema.')) return []
  const names = namesOf(task.instruction)
  return tasks.filter(
    (later, index) =>
      saysTheSame(task, later) &&
      tasks.slice(0, index).every((between) => {
        if (!mayInterfere(between, later) || !namesOf(between.instruction).some((name) => names.includes(name)))
          return true
        return tasks.slice(index + 1).some((each) => saysTheSame(between, each))
      }),
  )
}

/** Whether two instructions describe the same older field, whatever they aim at and however they fill or convert it. */
export function saysTheSame(a: Pick<Task, 'instruction'>, b: Pick<Task, 'instruction'>): boolean {
  const said = ({ instruction }: typeof a): object => without(instruction, 'target', 'fill', 'always', 'up', 'down')
  return a.instruction.kind === b.instruction.kind && sameJson(said(a), said(b))
}
