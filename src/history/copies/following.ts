import { cached } from '../../cached.js'
import { fieldsOf, referTo } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Instruction } from '../../versions/instruction.js'
import type { Agenda, Task } from '../apply/agenda.js'
import type { Outcome } from '../apply/schema-editing.js'
import { NoEffect } from '../edit/editor.js'
import { idsOf } from '../edit/extensions.js'
import type { History } from '../history.js'
import { pathsOf, schemaKindOf } from '../kinds/index.js'
import { both, CannotFollow, Comparison, objectsOf } from './comparison.js'
import { Namesakes } from './namesakes.js'
import { OwnInstructions } from './own-instructions.js'

/** What a task says of one marked copy, or why it can say nothing. */
export interface Follower {
  id: string
  says: Instruction | CannotFollow
  /** The same, when it is an instruction that the version has for the copy itself. */
  own?: Instruction
}

/** The task in hand, and where the history has got to. */
interface Turn {
  task: Task
  stage: number
  /** The schemas that it edits, each with the instruction that does. */
  subjects: ReadonlyMap<string, Instruction>
  known: Map<string, Follower | undefined>
}

const BRANCHES = 'Mark each branch or item as a copy of its own source instead.'

/** Decides, as the history goes down, which marked copies follow each instruction. They become its subjects too. */
export class Following {
  readonly #own: OwnInstructions
  readonly #history: History
  readonly #namesakes: Namesakes

  constructor(history: History, agenda: Agenda) {
    this.#own = new OwnInstructions(agenda)
    this.#history = history
    this.#namesakes = new Namesakes(history.copies)
  }

  followersOf(task: Task, subjects: ReadonlyMap<string, Instruction>, stage: number): Follower[] {
    const turn: Turn = { task, stage, subjects, known: new Map() }
    const ids = this.#history.copies.ids()
    const followers = ids.flatMap((id) => this.#follower(id, turn) ?? [])
    for (const id of ids) {
      const follower = turn.known.get(id)
      if (follower ? !follower.own : subjects.has(id)) this.#own.note(id, task, !follower)
    }
    return followers
  }

  /** Records which copies have followed a task. Returns the outcomes, less the mistakes that are none in a copy. */
  settle(task: Task, outcomes: Outcome[], followers: ReadonlyMap<unknown, Follower | undefined>): Outcome[] {
    const isWrong = outcomes.some(({ subject, mistake }) => mistake && !followers.get(subject.id))
    return outcomes.filter(({ subject, mistake }) => {
      const follower = followers.get(subject.id)
      if (!follower || follower.own) return true
      const { id, says } = follower
      if (mistake) return !isWrong && !(mistake instanceof NoEffect) && !this.#own.cover(id, task)
      if (!(says instanceof CannotFollow))
        cached(this.#history.copies.followers, task.instruction, () => new Map()).set(id, says)
      return true
    })
  }

  #follower(id: string, turn: Turn): Follower | undefined {
    if (turn.known.has(id) || this.#history.copies.directSourcesOf(id).length === 0) return turn.known.get(id)
    turn.known.set(id, undefined)
    const follower = this.#decide(id, turn)
    turn.known.set(id, follower)
    return follower
  }

  #decide(id: string, turn: Turn): Follower | undefined {
    const { task, subjects } = turn
    const [says] = this.#history.copies.directSourcesOf(id).flatMap((source) => this.#through(id, source, turn) ?? [])
    if (!says || this.#saidOf(referTo(id), turn, id)) return undefined
    if (subjects.has(id)) return { id, says }
    if (this.#own.hasHad(id, task)) return undefined
    const repeat = this.#own.takeRepeat(id, task)
    if (repeat) return { id, says: repeat, own: repeat }
    return says instanceof CannotFollow && this.#own.cover(id, task) ? undefined : { id, says }
  }

  /** What the task says of a schema's values, since it is or extends a subject or a follower other than `except`. */
  #saidOf(node: Schema, turn: Turn, except?: string): Follower['says'] | undefined {
    const { shapes } = this.#history
    const self = except && shapes.library.original(except)
    return idsOf(node, shapes.lookupAt(turn.stage))
      .filter((id) => id !== except && id !== self)
      .map((id) => this.#follower(id, turn)?.says ?? turn.subjects.get(id))
      .find((says) => says !== undefined)
  }

  #through(copy: string, source: string, turn: Turn): Follower['says'] | undefined {
    const { task, stage, subjects } = turn
    const lookup = this.#history.shapes.lookupAt(stage)
    const inner = (id: string): Schema[] => objectsOf(referTo(id), lookup).slice(1)
    const isEdited = (node: Schema): boolean => this.#saidOf(node, turn, copy) !== undefined
    const says = this.#saidOf(referTo(source), turn)
    if (!says && !inner(source).some(isEdited)) return undefined
    if (!says || inner(copy).some(isEdited)) {
      // Some branches change by themselves, and nothing tells which of the copy's others stand for them.
      const [[name] = []] = pathsOf(task.instruction).takes
      const isOpen = (node: Schema): boolean => {
        const fields = fieldsOf(node, lookup)
        const isKnown = idsOf(node, lookup).some((id) => id !== copy)
        return !isKnown && (name === undefined ? fields.size > 0 : fields.has(name))
      }
      if (subjects.has(copy) || !objectsOf(referTo(copy), lookup).some(isOpen)) return undefined
      return new CannotFollow(`cannot follow a change to one branch or item of its source. ${BRANCHES}`)
    }
    const comparison = this.#compare(copy, source, turn)
    const instruction = says instanceof CannotFollow ? task.instruction : says
    if (this.#namesakes.concern(instruction, comparison) && !comparison.isNamed) return undefined
    try {
      const adapted = schemaKindOf(instruction)?.follow(instruction, comparison)
      return adapted && says instanceof CannotFollow && !comparison.isNamed ? says : adapted
    } catch (error) {
      if (error instanceof CannotFollow) return error
      throw error
    }
  }

  #compare(copy: string, source: string, { task, stage }: Turn): Comparison {
    const { shapes, copies, timeline } = this.#history
    const ids = { copy, source }
    return new Comparison({
      shapes,
      ids,
      names: both(ids, (id) => copies.nameOf(id)),
      stages: { now: stage, change: task.turn.index, version: timeline.stageOf(task.change.version) },
      isNamed: task.ids.includes(copy),
    })
  }
}
