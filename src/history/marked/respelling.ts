import { cached } from '../../cached.js'
import type { MarkedValue } from '../../schema/markers/marked-value.js'
import { markedIn } from '../../schema/markers/markers.js'
import type { Schema } from '../../schema/schema.js'
import type { Change } from '../../versions/timeline.js'
import type { Rounds } from '../apply/rounds.js'
import { SchemaEditing } from '../apply/schema-editing.js'
import type { Edit, Editor } from '../edit/editor.js'
import type { History } from '../history.js'
import { type ChangeRecord, entriesIn, type Round } from '../records.js'
import type { Stages } from '../steps/steps.js'
import { MARKED_KINDS } from './kinds.js'

/**
 * Gives each marked value an edit of its own behind whatever reaches it. From there on it is a named schema like any
 * other, which the change touches and which has steps.
 */
export class Respelling {
  readonly #history: History
  /**
   * Those that only instructions bring, each with the index of the first such change. They are written as that version
   * spells, so their schemas follow only once they have been brought.
   */
  readonly #dormant = new Map<string, number>()
  /** What each target leads to, as long as no instruction has brought another reference. */
  readonly #reaches = new Map<string, Set<string>>()
  #references = 0
  /** Where the edits end that have been followed. */
  #stage = 0

  constructor(history: History) {
    const { shapes, marked, timeline } = history
    this.#history = history
    for (const [id, value] of shapes.library.marked.all()) marked.set(id, value)
    if (marked.size === 0) return
    const inHead = shapes.reach(shapes.keys().filter((key) => !marked.has(key)))
    for (const { index, instructions } of timeline.changes) {
      for (const schema of markedIn(instructions.map((each) => ({ ...each, target: undefined })))) {
        const id = shapes.idOf(schema) as string
        if (marked.has(id) && !inHead.has(id)) cached(this.#dormant, id, () => index)
      }
    }
  }

  /** Follows the edits since the last call, with the values that speak of what they moved. */
  afterInstruction(record: ChangeRecord, rounds: Rounds): void {
    if (this.#history.marked.size === 0) return
    const from = Math.max(this.#stage, record.change.index)
    const round = { from, to: rounds.stage, aims: new Set<string>() }
    const moves = [...record.entries.keys()].some((key) => entriesIn(record, key, round).length > 0)
    for (const { stage, aim } of moves ? rounds.applied : []) if (stage > from) round.aims.add(aim)
    this.#noteReferences()
    const reached = new Set<MarkedValue>()
    const values = this.#valuesAt(record.change)
    // A target may hold marked values itself.
    const aims = new Set(round.aims)
    for (const aim of aims) {
      for (const value of values.filter(({ target }) => target !== undefined && this.#reach(target).has(aim))) {
        reached.add(value)
        aims.add(value.id)
      }
    }
    this.#edit([...reached], round, record, rounds)
    this.#stage = rounds.stage
    this.#wake()
  }

  /** The same when a change ends, and with the values that it reaches as a whole. */
  afterChange(record: ChangeRecord, rounds: Rounds): void {
    this.afterInstruction(record, rounds)
    const { change } = record
    const reached = this.#valuesAt(change).filter(({ meaning }) =>
      MARKED_KINDS[meaning.kind]?.isReachedBy?.(change, this.#history),
    )
    this.#edit(reached, { from: change.index, to: change.index + 1, aims: new Set() }, record, rounds)
    if (reached.length > 0) this.afterInstruction(record, rounds)
  }

  #edit(values: readonly MarkedValue[], round: Round, record: ChangeRecord, rounds: Rounds): void {
    const history = this.#history
    const { change } = record
    const edit = (node: Schema, editor: Editor): Edit => {
      const value = history.marked.get(editor.id as string) as MarkedValue
      const [newer, older] = [round.from, Math.max(round.to, editor.position.stage)]
      const kind = this.#dormant.has(value.id) ? undefined : MARKED_KINDS[value.meaning.kind]
      return {
        node: kind?.older?.(node, value, round, editor, history) ?? node,
        down: [{ op: 'respell', value, from: newer, to: older, change }],
        up: [{ op: 'respell', value, from: older, to: newer, change }],
      }
    }
    const subjects = values.map(({ id }) => ({ key: id, id, label: `${change.label}: ${history.copies.nameOf(id)}` }))
    const outcomes = values.length === 0 ? [] : new SchemaEditing(history, record, rounds, subjects, { edit }).run()
    for (const { subject, mistake } of outcomes)
      if (mistake) history.problems.push(`${subject.label} ${mistake.message}`)
  }

  #valuesAt({ index }: Change): MarkedValue[] {
    return [...this.#history.marked.values()].filter(({ id }) => (this.#dormant.get(id) ?? 0) <= index)
  }

  #wake(): void {
    if (this.#dormant.size === 0) return
    const { shapes, references } = this.#history
    for (const id of shapes.reach([...references.values()].flatMap((ids) => [...ids]))) this.#dormant.delete(id)
  }

  #noteReferences(): void {
    const count = [...this.#history.references.values()].reduce((sum, ids) => sum + ids.size, 0)
    if (count !== this.#references) this.#reaches.clear()
    this.#references = count
  }

  #reach(target: string): Set<string> {
    return cached(this.#reaches, target, () => this.#history.shapes.reach([target]))
  }
}

/** Whether a marked value has a step between two stages. */
export function respellsAt({ records }: History, id: string, { from, to }: Stages): boolean {
  const range = { from: Math.min(from, to), to: Math.max(from, to) }
  return records.some((record) => entriesIn(record, id, range).some(({ down: [step] }) => step?.op === 'respell'))
}
