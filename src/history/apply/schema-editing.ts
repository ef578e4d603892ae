import { cached } from '../../cached.js'
import { followEdit } from '../../schema/edit/follow.js'
import { type Fate, StaleRule } from '../../schema/edit/rules.js'
import { conjuncts, dereference, facets, fieldsOf } from '../../schema/inspect.js'
import { type Lookup, type Schema, sameJson } from '../../schema/schema.js'
import type { Instruction } from '../../versions/instruction.js'
import { Collision, type Edit, type Editor, type Lack, Mistake, type Notes, quote } from '../edit/editor.js'
import { type Extension, extensionsOf } from '../edit/extensions.js'
import { declared } from '../edit/locate.js'
import { SchemaEditor, type Site, type Subject } from '../edit/schema-editor.js'
import type { History } from '../history.js'
import { editOwned, enteredBy, ownersOf } from '../owners.js'
import type { ChangeRecord, Phase } from '../records.js'
import { withTrail } from '../samples.js'
import { type Position, stepsIn } from '../steps/steps.js'
import type { Applied, Rounds } from './rounds.js'

export interface Work {
  instruction?: Instruction
  edit(node: Schema, editor: Editor): Edit
  phase?: Phase
  /** What it means for a schema that extends the subject: see `SchemaKind`. */
  extensions?: 'checked' | 'edited'
  /** The edits that stand in for this one on some extensions, by their ids. */
  instead?: ReadonlyMap<string, Work['edit']>
  /** The keys of copies that have had this edit already. */
  except?: ReadonlySet<string>
}

/** What an edit did to a subject, or the mistake that it found there. */
export type Outcome =
  | { subject: Subject; mistake: Mistake }
  | { subject: Subject; mistake?: undefined; applied: Applied; entered: Set<string>; moves: boolean; fates: Fate[] }

interface Trial {
  extension: Extension
  edit: Edit
  editor: SchemaEditor
}

interface Trials {
  trials: Trial[]
  /** Whether a union or a condition describes the subject's values beside it. */
  forks: boolean
  collision?: Mistake
}

/** One instruction, applied to its subjects, their copies and the schemas that extend them. */
export class SchemaEditing {
  readonly #history: History
  readonly #record: ChangeRecord
  readonly #rounds: Rounds
  readonly #position: Position
  readonly #subjects: readonly Subject[]
  readonly #work: Work
  /** The keys of the nodes that were edited, and of the extensions that keep their field all the same. */
  readonly #edited = new Set<string>()
  readonly #spared = new Set<string>()

  constructor(history: History, record: ChangeRecord, rounds: Rounds, subjects: readonly Subject[], work: Work) {
    this.#history = history
    this.#record = record
    this.#rounds = rounds
    this.#position = rounds.next()
    this.#subjects = subjects
    this.#work = work
  }

  run(): Outcome[] {
    const attempt = <Result>(subject: Subject, action: () => Result): Result | (Outcome & { mistake: Mistake }) => {
      try {
        return action()
      } catch (error) {
        if (!(error instanceof Mistake)) throw error
        return { subject, mistake: error }
      }
    }
    // Each pass sees all subjects alike, since one object can be several of them.
    return this.#subjects
      .map((subject) => attempt(subject, () => ({ subject, mistake: undefined, ...this.#tryExtensions(subject) })))
      .map((each) => (each.mistake ? each : attempt(each.subject, () => this.#edit(each.subject, each))))
      .map((each) => (each.mistake ? each : attempt(each.subject, () => this.#follow(each))))
  }

  #editor(subject: Subject, host: string, role: Site['role']): SchemaEditor {
    const [history, record, position] = [this.#history, this.#record, this.#position]
    const aims = this.#subjects.map(({ id }) => id)
    return new SchemaEditor({ history, record, position, subject, aims, host, role })
  }

  /** Edits each extension as a whole, to learn what the instruction means for its values. */
  #tryExtensions(subject: Subject): Trials {
    const { extensions: treatment, instead, except } = this.#work
    const { shapes } = this.#history
    const extensions = subject.id === undefined ? [] : extensionsOf(subject.id, shapes, this.#position.stage)
    const lookup = shapes.lookupAt(this.#position.stage)
    let collision: Mistake | undefined
    const trials = extensions.flatMap((extension): Trial[] => {
      const isDone = conjuncts(extension.node, lookup).some((node) =>
        ownersOf(node).some(({ key }) => except?.has(key)),
      )
      const own = isDone ? unchanged : extension.ids.map((id) => instead?.get(id)).find((edit) => edit !== undefined)
      if (!treatment && !own) return []
      const editor = this.#editor(subject, extension.host, 'trial')
      try {
        const edit = (own ?? this.#work.edit)(extension.node, editor)
        return own || treatment === 'edited' ? [{ extension, edit, editor }] : []
      } catch (error) {
        if (error instanceof Collision)
          collision ??= new Mistake(`is extended by ${extension.name}, which ${error.message}`)
        if (!(error instanceof Mistake)) throw error
        return []
      }
    })
    const forks = (node: Schema): boolean => facets(node, lookup).length > conjuncts(node, lookup).length
    return { trials, collision, forks: [lookup(subject.key) ?? {}, ...extensions.map(({ node }) => node)].some(forks) }
  }

  #edit(subject: Subject, { trials, forks, collision }: Trials): Outcome {
    const { shapes, hosts, touches } = this.#history
    const { key, id, label } = subject
    const { stage } = this.#position
    let made: { before: Schema; edit: Edit; notes: Notes } | undefined
    let isDeep = id === undefined
    const editNode = (node: Schema, owner: string, host: string, marked = node): Schema => {
      if (this.#work.except?.has(owner)) return node
      const original = owner === key
      const editor = this.#editor(subject, host, original ? 'original' : 'copy')
      try {
        editor.found({ schema: dereference(node, editor.lookup), required: false })
        const edit = this.#work.edit(node, editor)
        const moves = edit.up.length + edit.down.length > 0
        const entered = hosts.has(host) || shapes.hasRules(host) ? enteredBy(node, edit.node) : new Set()
        // Its older shape would have to hold an edited copy of itself, which holds another, without end.
        if (id !== undefined && entered.has(id)) {
          throw new Mistake(
            'has a path that leads back into itself. Aim at the schema that has the field, or use a converter.',
          )
        }
        isDeep ||= isDeepEdit(edit, editor.notes) || (moves && (forks || entered.size > 0))
        if (moves) this.#enter(owner, edit, editor, 0)
        if (!editor.notes.stays) this.#edited.add(owner)
        if (original) made = { before: node, edit, notes: editor.notes }
        // A named schema's own steps reach its samples through its mark.
        return withTrail(marked, edit.node, id === undefined ? edit.down : [], editor)
      } catch (error) {
        // A copy may have lost the field that the instruction is about.
        if (original || !(error instanceof Mistake)) throw error
        return node
      }
    }
    for (const host of id === undefined ? [key] : new Set([key, ...hosts])) {
      const root = shapes.lookupAt(stage)(host) as Schema
      const edit = (node: Schema, owner: { key: string }, marked: Schema): Schema =>
        editNode(node, owner.key, host, marked)
      shapes.set(host, stage, id === undefined ? editNode(root, key, key) : editOwned(root, id, edit))
    }
    const { before, edit, notes } = made as NonNullable<typeof made>
    if (collision) throw collision
    for (const { extension, edit: own, editor } of trials) {
      this.#enter(extension.key, own, editor, extension.rank)
      if (editor.notes.stays) this.#spared.add(extension.key)
      isDeep ||= isDeepEdit(own, editor.notes)
    }
    this.#noteNeeds(subject, notes.lacks, trials)
    const { change } = this.#record
    this.#history.omissions.push(...notes.omissions.map((omission) => ({ ...omission, change, label })))
    this.#history.fragments.noteEdit(subject, change, before, edit.node, notes.fates)
    cached(touches, key, () => new Set()).add(change.index)
    const all = [notes, ...trials.map(({ editor }) => editor.notes)]
    const [constants, swaps] = [all.flatMap((each) => each.constants), all.flatMap((each) => each.swaps)]
    const reads = all.find((each) => each.reads)?.reads
    const applied = { before: this.#position.before, stage, aim: key, label, isDeep, constants, swaps, reads }
    this.#rounds.applied.push(applied)
    const fates = [
      ...notes.fates,
      ...(shapes.withRules().length > 0 ? otherFates(before, edit.node, notes, shapes.lookupAt(stage)) : []),
    ]
    const moves = edit.down.length + edit.up.length > 0
    return { subject, applied, entered: hosts.has(key) ? enteredBy(before, edit.node) : new Set(), moves, fates }
  }

  #enter(key: string, edit: Edit, editor: SchemaEditor, rank: number): void {
    const { phase = 'moves', instruction } = this.#work
    const [up = [], down = []] = [edit.up, edit.down].map((steps) =>
      phase === 'moves' ? declared(steps, editor) : steps,
    )
    cached(this.#record.entries, key, () => []).push({
      stage: this.#position.stage,
      phase,
      instruction,
      rank,
      up,
      down,
    })
    if (editor.notes.reads) this.#record.reads.add(editor.notes.reads)
  }

  /** An extension may lack what its base does not, and the other way round. */
  #noteNeeds({ key, label }: Subject, lacks: readonly Lack[], trials: readonly Trial[]): void {
    const { needs } = this.#history
    const { change } = this.#record
    const shares = (others: readonly Lack[], { problem }: Lack): boolean =>
      others.some((each) => each.problem === problem)
    for (const lack of lacks) {
      const free = trials.filter(({ editor }) => !shares(editor.notes.lacks, lack))
      const except = new Set(free.map(({ extension }) => extension.key))
      needs.push({ ...lack, change, key, aim: key, except, problem: `${label} ${lack.problem}` })
    }
    for (const { extension, editor } of trials) {
      for (const lack of editor.notes.lacks.filter((each) => !shares(lacks, each))) {
        const problem = `${label} is extended by ${extension.name}, which ${lack.problem}`
        needs.push({ ...lack, change, key: extension.host, aim: key, problem })
      }
    }
  }

  /** Makes the rules that name an edited field follow it. */
  #follow(outcome: Outcome & { mistake?: undefined }): Outcome {
    const { shapes } = this.#history
    const { subject, fates } = outcome
    const { stage } = this.#position
    const isAmong = (keys: ReadonlySet<string>, node: Schema): boolean =>
      ownersOf(node).some(({ key }) => keys.has(key))
    const follow = (host: string, fate: Fate): void => {
      const root = shapes.lookupAt(stage)(host) as Schema
      const is = (node: Schema): boolean => (subject.id === undefined ? node === root : isAmong(this.#edited, node))
      const edited = { is, isSpared: (node: Schema) => isAmong(this.#spared, node) }
      shapes.set(host, stage, followEdit(root, fate, edited, this.#editor(subject, host, 'copy')))
    }
    const ids = this.#subjects.flatMap(({ id }) => id ?? [])
    const hosts = fates.length === 0 ? [] : subject.id === undefined ? [subject.key] : shapes.withRulesReaching(ids)
    for (const host of hosts) {
      try {
        for (const fate of fates) follow(host, fate)
      } catch (error) {
        if (!(error instanceof StaleRule)) throw error
        const where = host === subject.key ? '' : ` in ${shapes.describe(host)}`
        throw new Mistake(
          `has a rule about ${quote(error.message)}${where} that cannot follow this instruction. Give the older version its own rule with had(), above the instruction.`,
        )
      }
    }
    return outcome
  }
}

function unchanged(node: Schema, editor: Editor): Edit {
  editor.notes.stays = true
  return { node, up: [], down: [] }
}

function isDeepEdit({ up, down }: Edit, { swapsNamed, entersNamed }: Notes): boolean {
  const steps = stepsIn([...up, ...down])
  return swapsNamed === true || (steps.length > 0 && entersNamed === true) || steps.some(({ op }) => op === 'choose')
}

/** A field whose schema was edited, where the instruction has not said more. A repeat of its declaration follows. */
function otherFates(newer: Schema, older: Schema, { fates, stays }: Notes, lookup: Lookup): Fate[] {
  const fields = fieldsOf(older, lookup)
  return [...fieldsOf(newer, lookup)].flatMap(([name, { schema }]): Fate[] => {
    const edited = fields.get(name)?.schema
    const isTold = stays || fates.some((fate) => fate.holder.length === 0 && fate.name === name)
    if (!edited || isTold || sameJson(edited, schema)) return []
    return [{ holder: [], is: 'changed', name, newer: schema, older: edited, converted: false }]
  })
}
