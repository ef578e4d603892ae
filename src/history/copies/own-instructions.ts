import { cached } from '../../cached.js'
import { sameJson } from '../../schema/schema.js'
import type { Instruction } from '../../versions/instruction.js'
import { type Agenda, shares, type Task } from '../apply/agenda.js'
import { saysTheSame } from '../apply/repeats.js'
import { namesOf, pathsOf } from '../kinds/index.js'

/** An instruction that a copy has had, and the schemas whose instructions it has served for. */
interface Had {
  task: Task
  aims: string[]
  isOwn: boolean
}

/** What a version says of a copy itself, or through another of its sources. A field must not change twice. */
export class OwnInstructions {
  readonly #agenda: Agenda
  readonly #had = new Map<string, Had[]>()

  constructor(agenda: Agenda) {
    this.#agenda = agenda
  }

  note(copy: string, task: Task, isOwn: boolean, aims: readonly string[] = task.ids): void {
    this.#earlier(copy, task).push({ task, aims: [...aims], isOwn })
  }

  /** Whether an instruction above has done to the copy what this task would. Each stands in once for a schema. */
  hasHad(copy: string, task: Task): boolean {
    const had = this.#earlier(copy, task).find((each) => !shares(each.aims, task.ids) && isRepeat(each.task, task))
    had?.aims.push(...task.ids)
    return had !== undefined
  }

  /** Takes over an instruction below that says the same of the copy, to be applied in this task's place. */
  takeRepeat(copy: string, task: Task): Instruction | undefined {
    const repeat = this.#later(copy, task).find((each) => isRepeat(each, task))
    if (!repeat) return undefined
    repeat.ids = repeat.ids.filter((id) => id !== copy)
    this.note(copy, repeat, true, [copy, ...task.ids])
    return repeat.instruction
  }

  /** Whether the copy has an instruction about the same fields, or one of the same kind about the whole of it. */
  cover(copy: string, task: Task): boolean {
    const names = namesOf(task.instruction)
    const kindOf = (each: Instruction): string => `${each.kind} ${(each as { direction?: string }).direction}`
    const earlier = this.#earlier(copy, task).flatMap((had) => (had.isOwn ? had.task : []))
    return [...earlier, ...this.#later(copy, task)].some(({ instruction }) =>
      names.length === 0
        ? kindOf(instruction) === kindOf(task.instruction)
        : namesOf(instruction).some((name) => names.includes(name)),
    )
  }

  #earlier(copy: string, { change }: Task): Had[] {
    return cached(this.#had, JSON.stringify([copy, change.version]), () => [])
  }

  #later(copy: string, task: Task): Task[] {
    return this.#agenda.sameVersion(task).filter(({ ids }) => ids.includes(copy) && !shares(ids, task.ids))
  }
}

/** Two that bring back the same fields are one, even where they give them other types. */
function isRepeat(a: Task, b: Task): boolean {
  const { kind } = a.instruction
  if (kind !== 'field.existedAs' && kind !== 'fields.were') return saysTheSame(a, b)
  return kind === b.instruction.kind && sameJson(pathsOf(a.instruction), pathsOf(b.instruction))
}
