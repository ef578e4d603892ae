import { cached } from '../cached.js'
import { dereference, type Field } from '../schema/inspect.js'
import { isJsonSchema } from '../schema/library.js'
import { merged, type Schema, without } from '../schema/schema.js'
import { refsOf } from '../schema/walk.js'
import type { Converter } from '../versions/instruction.js'
import { type Edit, type Editor, Mistake, quote } from './editor.js'
import { fatesOf, followInExtensions } from './extensions.js'
import type { History } from './history.js'
import { declared } from './locate.js'
import { editOwned, enteredBy, ownersOf, rekeyed, withOwners } from './owners.js'
import { type ChangeRecord, type Crossing, emptyCrossing } from './records.js'
import { withTrail, writtenAt } from './samples.js'
import type { Staged } from './staged.js'
import { DIRECTIONS, type Direction, identityOf, type Step } from './steps.js'

export interface Subject {
  key: string
  /** The `$id`, unless it is a part of a route. */
  id: string | undefined
  /** How messages start, such as `RenameLogin (2025-06-01): User`. */
  label: string
}

export interface Work {
  edit(node: Schema, editor: Editor): Edit
  phase?: keyof Crossing
  source?: object
  found?(field: Field): void
}

/** Applies the edits of one change to schemas, and records their steps. */
export class SchemaEditing {
  readonly #history: History
  readonly #record: ChangeRecord
  readonly #stage: number
  /** The fields that some instruction gives a value, each as `key direction field`. */
  readonly supplied = new Set<string>()
  /** The references in schemas that instructions bring, each with its subject's label. */
  readonly references: [id: string, label: string][] = []

  constructor(history: History, record: ChangeRecord) {
    this.#history = history
    this.#record = record
    this.#stage = record.change.index + 1
  }

  /** Edits a schema and every copy of it. Returns the schema before and after. */
  apply(subject: Subject, work: Work): { before: Schema; after: Schema; moves: boolean } {
    const { shapes, hosts, touches } = this.#history
    const { key, id } = subject
    let made: Edit | undefined
    let before: Schema = {}
    const editNode = (node: Schema, owner: string, host: string, marked = node): Schema => {
      const original = owner === key
      const editor = this.#editor(subject, host, original, work)
      try {
        if (original) work.found?.({ schema: dereference(node, editor.lookup), required: false })
        const edit = work.edit(node, editor)
        // Its older shape would have to hold an edited copy of itself, which holds another, without end.
        if (id !== undefined && hosts.has(host) && enteredBy(node, edit.node).has(id)) {
          throw new Mistake(
            'has a path that leads back into itself. Aim at the schema that has the field, or use a converter.',
          )
        }
        this.#recordSteps(owner, work, edit, editor)
        if (original) [before, made] = [node, edit]
        // A named schema's own steps reach its samples through its mark.
        return withTrail(marked, edit.node, id === undefined ? edit.down : [], editor)
      } catch (error) {
        // A copy may have lost the field that the instruction is about.
        if (original || !(error instanceof Mistake)) throw error
        return node
      }
    }
    for (const host of id === undefined ? [key] : new Set([key, ...hosts])) {
      const staged = shapes.of(host)
      const root = staged?.at(this.#stage) as Schema
      const edited =
        id === undefined
          ? editNode(root, key, key)
          : editOwned(root, id, (node, owner, marked) => editNode(node, owner.key, host, marked))
      if (edited !== root) staged?.set(this.#stage, edited)
    }
    const edit = made as Edit
    if (id !== undefined) this.#followInExtensions(subject, id, edit, work)
    cached(touches, key, () => new Set()).add(this.#record.change.index)
    return { before, after: edit.node, moves: edit.down.length + edit.up.length > 0 }
  }

  #followInExtensions(subject: Subject, id: string, edit: Edit, work: Work): void {
    const { shapes, needs } = this.#history
    for (const fate of fatesOf(edit)) {
      const [field] = fate
      const filled = edit.up.some((step) => step.op === 'fill' && step.key === field)
      for (const key of this.#history.extenders()) {
        const staged = shapes.of(key) as Staged<Schema>
        const problem = `${subject.label} is extended by a schema that requires ${quote(field)}, which old requests lack. Give it a \`fill\` with always: true.`
        const need = (): unknown =>
          filled || needs.push({ change: this.#record.change, key, base: id, direction: 'up', field, problem })
        const root = staged.at(this.#stage)
        const edited = followInExtensions(root, id, fate, this.#editor(subject, key, false, work), need)
        if (edited !== root) staged.set(this.#stage, edited)
      }
    }
  }

  #recordSteps(key: string, { phase = 'moves', source }: Work, edit: Edit, editor: Editor): void {
    if (edit.up.length + edit.down.length === 0) return
    const steps = cached(this.#record.crossings, key, emptyCrossing)[phase]
    const marked = (direction: Direction): Step[] =>
      (phase === 'moves' ? declared(edit[direction], editor) : edit[direction]).map((step) => ({ ...step, source }))
    steps.down.push(...marked('down'))
    steps.up.unshift(...marked('up'))
  }

  /** Only the original speaks to the history; its copies repeat the same edit. */
  #editor({ key, id, label }: Subject, host: string, original: boolean, work: Work): Editor {
    const { shapes, lineages, needs } = this.#history
    const { change } = this.#record
    const lookup = shapes.lookupAt(this.#stage)
    return {
      change,
      id,
      lookup,
      newerLookup: shapes.lookupAt(change.index),
      start: (direction) => {
        const side = shapes.lookupAt(direction === 'up' ? this.#stage : change.index)
        return { node: side(key) as Schema, lookup: side }
      },
      read: (schema) => this.#read(schema, label),
      open: (node) => this.#open(node, host),
      lineage: (node) => lineages.of(identityOf(node, lookup)),
      need: (direction, field, problem) => {
        if (original) needs.push({ change, key, direction, field, problem: `${label} ${problem}` })
      },
      supply: (direction, field) => this.supplied.add(`${key} ${direction} ${field}`),
      found: (field) => original && work.found?.(field),
      rename: (name) => original && this.#rename(id, name),
      check: (run, step, existed) => original && this.#check(key, run, step, existed),
    }
  }

  #read(schema: object, label: string): Schema {
    if (!isJsonSchema(schema)) throw new Mistake('was given something that is not a JSON Schema.')
    const node = this.#history.shapes.library.read(schema)
    for (const id of refsOf(node)) this.references.push([id, label])
    return writtenAt(this.#stage, node)
  }

  #open(node: Schema, host: string, depth = 0): Schema {
    const { shapes, hosts } = this.#history
    const target = node.$ref === undefined ? undefined : shapes.lookupAt(this.#stage)(node.$ref)
    if (!target || depth > 64) return node
    const { crossings } = this.#record
    const copy = rekeyed(target, (old) => {
      const key = shapes.newKey()
      const crossing = crossings.get(old)
      if (!crossing) return key
      // What this change has done to the original so far has been done to the copy too.
      const inherited = cached(crossings, key, emptyCrossing)
      for (const direction of DIRECTIONS) {
        inherited.converters[direction].push(...crossing.converters[direction])
        inherited.moves[direction].push(...crossing.moves[direction])
      }
      return key
    })
    hosts.add(host)
    const opened = withOwners(merged(withOwners(copy, []), without(node, '$ref')), [
      ...ownersOf(copy),
      ...ownersOf(node),
    ])
    return this.#open(opened, host, depth + 1)
  }

  #rename(id: string | undefined, name: string): void {
    const { shapes } = this.#history
    if (id === undefined) throw new Mistake('has no name to change. Only a schema with an $id has one.')
    if (shapes.nameAt(id, this.#stage) === name) throw new Mistake(`is already called ${quote(name)} in this version.`)
    shapes.rename(id, this.#stage, name)
  }

  #check(key: string, run: Converter, step: Step, existed: boolean): void {
    const { checks } = this.#history
    const known = checks.findLast((check) => check.key === key && check.run === run)
    const applies = known?.last === Number.POSITIVE_INFINITY
    if (known && applies === existed)
      throw new Mistake(`already ${existed ? 'has' : 'lacks'} this validator in this version.`)
    if (existed) checks.push({ key, run, step, first: this.#stage, last: Number.POSITIVE_INFINITY })
    else if (known) known.last = this.#stage - 1
    else checks.push({ key, run, step, first: 0, last: this.#stage - 1 })
  }
}
