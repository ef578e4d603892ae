import { type Field, referenceOf } from '../../schema/inspect.js'
import { isJsonSchema } from '../../schema/library.js'
import { type Lookup, type Schema, withReferenceReplaced } from '../../schema/schema.js'
import { whyUnreadable } from '../../schema/standard/convert.js'
import { isStandard } from '../../schema/standard/standard.js'
import type { Converter } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { History } from '../history.js'
import type { Lineage } from '../lineage.js'
import { ownersOf, rekeyed, withOwners } from '../owners.js'
import type { ChangeRecord } from '../records.js'
import { writtenAt } from '../samples.js'
import { type Direction, identityOf, type Position, type Step } from '../steps/steps.js'
import { type Editor, Mistake, type Notes, quote, type Side } from './editor.js'

export interface Subject {
  key: string
  /** The `$id`, unless it is a part of a route. */
  id: string | undefined
  /** How messages start, such as `RenameLogin (2025-06-01): User`. */
  label: string
  found?(field: Field): void
}

/** Where one instruction is being applied. */
export interface Site {
  history: History
  record: ChangeRecord
  position: Position
  subject: Subject
  /** The ids of all the schemas that the instruction is aimed at. */
  aims: readonly (string | undefined)[]
  /** The key of the schema or part that holds the node. */
  host: string
  /** Only the original speaks to the history. Its copies repeat the edit, and a trial on an extension is thrown away. */
  role: 'original' | 'copy' | 'trial'
}

/** Serves one instruction while it edits one node. */
export class SchemaEditor implements Editor {
  readonly change: Change
  readonly id: string | undefined
  readonly order: number
  readonly position: Position
  readonly lookup: Lookup
  readonly newerLookup: Lookup
  readonly notes: Notes = { fates: [], lacks: [], constants: [], swaps: [], omissions: [] }
  readonly #site: Site

  constructor(site: Site) {
    const { history, record, position, subject } = site
    this.#site = site
    this.change = record.change
    this.id = subject.id
    this.order = position.stage
    this.position = position
    // Steps that are built later must see where the round has come to end.
    this.lookup = (id) => history.shapes.lookupAt(position.down)(id)
    this.newerLookup = (id) => history.shapes.lookupAt(position.up)(id)
  }

  start(direction: Direction): Side {
    const lookup = direction === 'up' ? this.lookup : this.newerLookup
    return { node: lookup(this.#site.subject.key) as Schema, lookup }
  }

  isAim(node: Schema): boolean {
    return ownersOf(node).some(({ id }) => id !== undefined && this.#site.aims.includes(id))
  }

  read(schema: object): Schema {
    if (!isJsonSchema(schema)) {
      const what = isStandard(schema) ? `a schema that ${whyUnreadable(schema)}` : 'something that is not a JSON Schema'
      throw new Mistake(`was given ${what}.`)
    }
    const { history, subject } = this.#site
    const node = history.shapes.read(schema)
    history.noteReferences(node, subject.label)
    return writtenAt(this.change.index + 1, node)
  }

  open(node: Schema, depth = 0): Schema {
    const id = referenceOf(node)
    const target = id === undefined ? undefined : this.lookup(id)
    if (!target || depth > 64) return node
    const copy = this.#site.role === 'trial' ? target : this.#copyOf(target)
    const opened = withReferenceReplaced(node, withOwners(copy, []))
    this.notes.entersNamed = true
    return this.open(withOwners(opened, [...ownersOf(copy), ...ownersOf(node)]), depth + 1)
  }

  get marked(): ReadonlyMap<string, unknown> {
    return this.#site.history.marked
  }

  asCopyOf(id: string, node: Schema): Schema {
    const { role } = this.#site
    const original = withOwners({}, [{ id, key: id }])
    return withOwners(node, [...ownersOf(node), ...ownersOf(role === 'trial' ? original : this.#copyOf(original))])
  }

  lineage(node: Schema): Lineage {
    return this.#site.history.lineages.of(identityOf(node, this.lookup))
  }

  fieldKey(holder: Schema, name: string): string {
    return JSON.stringify([identityOf(holder, this.lookup), name])
  }

  supply(direction: Direction, holder: Schema, name: string): void {
    const { history, subject } = this.#site
    history.supplies.add(this.change, subject.key, direction, this.fieldKey(holder, name))
  }

  isSupplied(direction: Direction, holder: Schema, name: string): boolean {
    const { history, subject } = this.#site
    return history.supplies.has(this.change, subject.key, direction, this.fieldKey(holder, name))
  }

  isLacking(direction: Direction, holder: Schema, name: string): boolean {
    const { history, subject } = this.#site
    const field = this.fieldKey(holder, name)
    return history.needs.some(
      (need) =>
        need.field === field &&
        need.direction === direction &&
        need.aim === subject.key &&
        need.change.version === this.change.version,
    )
  }

  found(field: Field): void {
    if (this.#site.role === 'original') this.#site.subject.found?.(field)
  }

  rename(name: string): void {
    if (this.#site.role !== 'original') return
    const { shapes } = this.#site.history
    const stage = this.change.index + 1
    if (this.id === undefined) throw new Mistake('has no name to change. Only a schema with an $id has one.')
    if (shapes.nameAt(this.id, stage) === name) throw new Mistake(`is already called ${quote(name)} in this version.`)
    shapes.rename(this.id, stage, name)
  }

  check(run: Converter, step: Step, existed: boolean): void {
    if (this.#site.role !== 'original') return
    const { checks } = this.#site.history
    const { key } = this.#site.subject
    const { index } = this.change
    const known = checks.findLast((check) => check.key === key && check.run === run)
    const applies = known?.last === Number.POSITIVE_INFINITY
    if (known && applies === existed)
      throw new Mistake(`already ${existed ? 'has' : 'lacks'} this validator in this version.`)
    if (existed) checks.push({ key, run, step, first: index + 1, last: Number.POSITIVE_INFINITY })
    else if (known) known.last = index
    else checks.push({ key, run, step, first: 0, last: index })
  }

  #copyOf(original: Schema): Schema {
    const { history, record, host } = this.#site
    history.hosts.add(host)
    return rekeyed(original, (old) => {
      const key = history.shapes.newKey()
      // What this change has done to the original so far has been done to the copy too.
      const entries = record.entries.get(old)
      if (entries) record.entries.set(key, [...entries])
      return key
    })
  }
}
