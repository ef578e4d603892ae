import { cached } from '../../cached.js'
import { conjuncts, type Field, referTo } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Instruction, PartTarget } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { refusedConstants } from '../checks/constants.js'
import { type Move, pathOverlaps, swapOverlaps } from '../checks/overlaps.js'
import { CannotFollow } from '../copies/comparison.js'
import type { Following } from '../copies/following.js'
import { refusal } from '../copies/refusals.js'
import { Mistake, quote } from '../edit/editor.js'
import type { RouteEditor } from '../edit/route-editor.js'
import type { Subject } from '../edit/schema-editor.js'
import type { History } from '../history.js'
import { instructingChange } from '../instructed.js'
import { endpointKindOf, endpointOf, namesOf, pathsOf, schemaKindOf, targetOf } from '../kinds/index.js'
import type { Respelling } from '../marked/respelling.js'
import { withStylesFollowing } from '../messages/styles.js'
import { ownersOf } from '../owners.js'
import type { ChangeRecord } from '../records.js'
import { keysOf, labelOf, type Media, type Route, readMedia } from '../routes/route.js'
import type { Agenda, Task } from './agenda.js'
import { askingBeforeLoss } from './open-questions.js'
import { spareFromRepeats, takeRepeats } from './repeats.js'
import { Rounds } from './rounds.js'
import { type Outcome, SchemaEditing, type Work } from './schema-editing.js'
import { type Followed, namedSubjects, unknownSubjects, withFollowers } from './subjects.js'

/** Applies one change's instructions, from the top, to a history that has reached the change's newer side. */
export class ChangeApplier {
  readonly #history: History
  readonly #agenda: Agenda
  readonly #following: Following
  readonly #respelling: Respelling
  readonly #change: Change
  readonly #stage: number
  readonly #aimed: ReadonlyMap<object, Route[]>
  readonly #record: ChangeRecord
  readonly #rounds: Rounds
  readonly #last: (() => void)[] = []
  readonly #moves: Move[] = []

  constructor(
    history: History,
    agenda: Agenda,
    following: Following,
    respelling: Respelling,
    change: Change,
    aimed: ReadonlyMap<object, Route[]>,
  ) {
    this.#history = history
    this.#agenda = agenda
    this.#following = following
    this.#respelling = respelling
    this.#change = change
    this.#stage = change.index + 1
    this.#aimed = aimed
    this.#record = { change, entries: new Map(), rounds: [], reads: new Set(), converters: [], statuses: new Map() }
    this.#rounds = new Rounds(change, history.shapes)
  }

  apply(): void {
    const { shapes, records, needs, problems } = this.#history
    records.push(this.#record)
    const next = (): Task | undefined => this.#agenda.next(this.#change, this.#rounds.stage)
    for (let task = next(); task; task = next()) {
      const target = targetOf(task.instruction)
      if (!target) this.#onEndpoint(task.instruction)
      else if ('schemas' in target) this.#onNamed(task, target.schemas)
      else for (const route of this.#aimed.get(task.instruction) ?? []) this.#onPart(task, target, route)
      this.#respelling.afterInstruction(this.#record, this.#rounds)
      for (const route of this.#history.styledRoutes) {
        const shape = route.shapes.at(this.#stage)
        const older = withStylesFollowing(shape, pathsOf(task.instruction), shapes.lookupAt(this.#stage))
        if (older !== shape) route.shapes.set(this.#stage, older)
      }
    }
    for (const action of this.#last) action()
    this.#respelling.afterChange(this.#record, this.#rounds)
    const paths = pathOverlaps(this.#record, this.#moves, shapes)
    const swaps = swapOverlaps(this.#record, this.#rounds.applied, this.#moves)
    this.#record.rounds = this.#rounds.finish(paths.length + swaps.length > 0)
    needs.push(...refusedConstants(this.#change, this.#rounds.applied, shapes))
    if (!this.#rounds.hasConverter) return
    problems.push(...paths)
    needs.push(...swaps.filter(({ isSure }) => isSure))
  }

  #attempt(label: string, action: () => void): void {
    try {
      action()
    } catch (error) {
      if (!(error instanceof Mistake)) throw error
      this.#history.problems.push(`${label} ${error.message}`)
    }
  }

  #edit(subjects: readonly Subject[], work: Work): Outcome[] {
    return new SchemaEditing(this.#history, this.#record, this.#rounds, subjects, work).run()
  }

  #onNamed(task: Task, schemas: readonly (object | string)[]): void {
    const { shapes, problems, findings } = this.#history
    const { instruction } = task
    const before = shapes.lookupAt(this.#rounds.stage)
    problems.push(...unknownSubjects(task, schemas, this.#history))
    const named = namedSubjects(task, shapes, before)
    if (named.length === 0) return
    const waiting = this.#agenda.sameVersion(task)
    const repeats = takeRepeats(task, waiting, before)
    const said = new Map(named.flatMap(({ name, key }) => [name, key].map((id) => [id, instruction])))
    for (const [id, repeat] of repeats) said.set(id, repeat.instruction)
    const followers = this.#following.followersOf(task, said, this.#rounds.stage)
    const subjects = withFollowers(named, followers, task, this.#history).map((subject) => ({
      ...subject,
      found: this.#finder(subject.follower?.own ?? instruction, subject.name),
    }))
    problems.push(...this.#onSchemas(task, subjects, repeats))
    const [found] = findings.get(instruction)?.values() ?? []
    if (found) for (const [id, repeat] of repeats) this.#finder(repeat.instruction, id)(found)
    const after = shapes.lookupAt(this.#rounds.stage)
    spareFromRepeats(task, waiting, (base) =>
      subjects
        .flatMap(({ key }) =>
          conjuncts(referTo(key), after).filter((node) => !conjuncts(referTo(key), before).includes(node)),
        )
        .flatMap(ownersOf)
        .flatMap(({ id, key }) => (id === base && key !== id ? key : [])),
    )
  }

  #finder(instruction: Instruction, name: string): (field: Field) => void {
    const findings = cached(this.#history.findings, instruction, () => new Map())
    return (field) => findings.set(name, field)
  }

  #onPart(task: Task, { endpoint, part, status = '' }: PartTarget, route: Route): void {
    const label = `${this.#change.label}: the ${`${status} ${part}`.trim()} of ${labelOf(endpoint)}`
    this.#attempt(label, () => {
      const shape = route.shapes.at(this.#stage)
      let media: Media | undefined = part === 'response' ? shape.response[status] : shape.request[part]
      if (!media && part !== 'response' && part !== 'body') {
        media = readMedia({ type: 'object' }, this.#history.shapes)
        route.shapes.set(this.#stage, { ...shape, request: { ...shape.request, [part]: media } })
      }
      const keys = keysOf({ media })
      if (keys.length === 0) {
        const others = part === 'response' ? Object.keys(shape.response).join(', ') : ''
        throw new Mistake(
          `has no JSON Schema in this version. ${others ? `These statuses do: ${others}.` : 'Declare one, or use an endpoint converter.'}`,
        )
      }
      const subjects = keys.map((key) => ({ key, id: undefined, label, found: this.#finder(task.instruction, key) }))
      const problems = this.#onSchemas(task, subjects, new Map())
      // A field need not be in the schema of every media type.
      if (problems.length === keys.length) this.#history.problems.push(...problems)
    })
  }

  /** Returns the problems. */
  #onSchemas(task: Task, subjects: readonly Followed[], repeats: ReadonlyMap<string, Task>): string[] {
    const { instruction } = task
    const kind = schemaKindOf(instruction)
    if (!kind)
      return subjects.map(({ label }) => `${label} has an instruction of the unknown kind ${quote(instruction.kind)}.`)
    const below = (): Instruction[] => this.#agenda.waiting.map((each) => each.instruction)
    const editOf =
      (each: Instruction): Work['edit'] =>
      (node, editor) =>
        askingBeforeLoss(each, kind.edit(each, node, editor, below), this.#change)
    const followers = new Map(subjects.map(({ id, follower }) => [id, follower]))
    const edit: Work['edit'] = (node, editor) => {
      const { id = '', says = instruction } = followers.get(editor.id) ?? {}
      if (!(says instanceof CannotFollow)) return editOf(says)(node, editor)
      return refusal(says, instruction, this.#history.copies.nameOf(id), node, editor)
    }
    const instead = new Map([...repeats].map(([id, repeat]) => [id, editOf(repeat.instruction)]))
    const { phase, extensions } = kind
    const outcomes = this.#edit(subjects, { instruction, edit, phase, extensions, instead, except: task.except })
    for (const outcome of outcomes) {
      if (outcome.mistake) {
        this.#history.refused.push({ instruction, id: outcome.subject.id })
        continue
      }
      const { subject, applied, entered, moves } = outcome
      if (moves) this.#moves.push({ applied, task, names: namesOf(instruction), entered })
      for (const { edit, isDue } of kind.afterwards?.(instruction, this.#below(task).map(pathsOf)) ?? []) {
        const tidy = (): boolean =>
          !this.#edit([{ ...subject, found: undefined }], { edit, extensions: 'edited' })[0]?.mistake
        if (!isDue || !tidy()) this.#last.push(tidy)
      }
    }
    return this.#following
      .settle(task, outcomes, followers)
      .flatMap(({ subject, mistake }) => (mistake ? `${subject.label} ${mistake.message}` : []))
  }

  /** The instructions of this change that are still to come for the same schema or part. */
  #below({ instruction, ids }: Task): Instruction[] {
    const partOf = (each: Instruction): string => JSON.stringify(ids.length === 0 && endpointOf(each) && targetOf(each))
    return this.#agenda.waiting
      .filter((task) => task.turn === this.#change)
      .filter((task) =>
        ids.length > 0 ? task.ids.some((id) => ids.includes(id)) : partOf(task.instruction) === partOf(instruction),
      )
      .map((task) => task.instruction)
  }

  #onEndpoint(instruction: Instruction): void {
    const kind = endpointKindOf(instruction)
    const endpoint = endpointOf(instruction)
    const label = `${this.#change.label}: ${endpoint ? labelOf(endpoint) : 'everyEndpoint()'}`
    this.#attempt(label, () => {
      if (!kind) throw new Mistake(`has an instruction of the unknown kind ${quote(instruction.kind)}.`)
      const converter = kind.converter?.(instruction)
      if (converter && typeof converter.convert !== 'function')
        throw new Mistake('has a converter that is not a function.')
      for (const route of endpoint ? (this.#aimed.get(instruction) ?? []) : [undefined]) {
        if (converter) this.#record.converters.push({ ...converter, route, change: this.#change })
        if (route) kind.edit?.(instruction, this.#routeEditor(route, label, instruction))
      }
    })
  }

  #routeEditor(route: Route, label: string, instruction: Instruction): RouteEditor {
    const { shapes } = this.#history
    const stage = this.#stage
    return {
      route,
      change: this.#change,
      shapes,
      get shape() {
        return route.shapes.at(stage)
      },
      set shape(shape) {
        route.shapes.set(stage, shape)
      },
      readMedia: (declared) => {
        const media = readMedia(declared, shapes, stage)
        for (const key of keysOf({ media })) this.#history.noteReferences(shapes.lookupAt(stage)(key) as Schema, label)
        return media
      },
      node: (key) => shapes.lookupAt(stage)(key) as Schema,
      isInstructed: (key, part) => instructingChange(this.#history, key, { route, part }) !== undefined,
      edit: (key, edit, phase) => {
        const asking: Work['edit'] = (node, editor) => askingBeforeLoss(instruction, edit(node, editor), this.#change)
        const [{ mistake }] = this.#edit([{ key, id: undefined, label }], { edit: asking, phase }) as [Outcome]
        if (mistake) throw mistake
        return this.#rounds.stage
      },
      converts: (direction, errors) =>
        this.#record.converters.some(
          (each) => each.direction === direction && (each.errors || !errors) && (each.route ?? route) === route,
        ),
      changeStatus: (change) => cached(this.#record.statuses, route, () => []).push(change),
      last: (action) => this.#last.push(() => this.#attempt(label, action)),
    }
  }
}
