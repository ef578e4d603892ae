import { referTo } from '../schema/inspect.js'
import type { Shape } from '../schema/model/shape.js'
import { ShapeReader } from '../schema/model/shape-reader.js'
import type { Entry } from '../versions/entry.js'
import { broken, type Finding, PairSet, type Place, placeOf, type Subject, type Substitution } from './finding.js'
import { sortedUnion } from './json.js'
import { BOTH, NEITHER } from './keywords.js'
import type { Operation } from './operations/operations.js'
import { overlap } from './schemas/branches.js'
import { compareShapes } from './schemas/compare-shapes.js'
import type { Context } from './schemas/context.js'
import { Usage } from './schemas/usage.js'
import type { Reader, Side, Source } from './source.js'

export interface ComparisonOptions {
  guessesRenames?: boolean
  /** Whether it matters which named schemas a place holds, and not only what they allow. */
  restructures?: boolean
  /** Older names that stand for no newer schema, whatever that is called. Each is compared where it is used. */
  apart?: ReadonlySet<string>
  /** Schemas and operations, as the older document calls them, that are written out whole rather than edited. */
  rewritten?: ReadonlySet<string>
  /** Directions in which named schemas travel beyond the older document's own operations. */
  uses?: ReadonlyMap<string, number>
}

/** One run of the diff: what was found, and which named schema became which. */
export class Comparison implements Context {
  readonly older: Reader
  readonly newer: Reader
  readonly active = new PairSet()
  readonly unlike = new PairSet()
  readonly findings: Finding[] = []
  readonly substitutions: Substitution[] = []
  /** The newer name of each older schema that was renamed. */
  readonly renamed = new Map<string, string>()
  readonly restructures: boolean
  readonly apart: ReadonlySet<string>
  readonly rewritten: ReadonlySet<string>
  /** Each older operation that goes on, with what it became. */
  readonly operations: { older: Operation; newer: Operation }[] = []
  /** What clients of each side send and receive. It must be complete before anything is compared. */
  readonly usage: Record<Side, Usage>
  readonly #schemas = new Map<string, { older: string; subject: Subject }>()
  /** The older names that some place holds on both sides. */
  readonly #linked = new Set<string>()
  readonly #guessesRenames: boolean

  constructor(
    older: Source,
    newer: Source,
    {
      guessesRenames = true,
      restructures = false,
      apart = new Set(),
      rewritten = new Set(),
      uses,
    }: ComparisonOptions = {},
  ) {
    this.restructures = restructures
    this.apart = apart
    this.rewritten = rewritten
    this.#guessesRenames = guessesRenames
    this.older = new ShapeReader(older)
    this.newer = new ShapeReader(newer)
    this.usage = { older: new Usage(this.older), newer: new Usage(this.newer) }
    for (const [name, directions] of uses ?? [])
      if (older.named.has(name)) this.usage.older.add(referTo(name), directions)
  }

  report(finding: Finding): void {
    this.findings.push(finding)
  }

  substituted(substitution: Substitution): void {
    this.substitutions.push(substitution)
  }

  isRewritten({ subject: { schema = '', endpoint } }: Place): boolean {
    return this.rewritten.has(endpoint?.older?.label ?? this.#schemas.get(schema)?.older ?? '')
  }

  link(older: string, newer: string): boolean {
    if (this.apart.has(older)) return false
    const linked = older === newer || (this.#guessesRenames && this.#isRename(older, newer))
    if (linked) this.#linked.add(older)
    return linked
  }

  compareNamed(): void {
    const [older, newer] = [this.older.source.named, this.newer.source.named]
    const names = sortedUnion(older.keys(), newer.keys()).filter((name) => !this.apart.has(name))
    for (const name of names) if (older.has(name) && newer.has(name)) this.#subjectOf(name, name)
    // A map visits what is added while it is read, so chains of references need no recursion.
    for (const [name, { older: was, subject }] of this.#schemas) {
      const before = this.older.definition(was)
      compareShapes(this, placeOf(subject, before), before, this.newer.definition(name))
    }
    for (const finding of this.findings) {
      this.#spareHeirs(finding)
      this.#spareNullableUses(finding)
    }
    // A name that gave way to another at each of its places was compared there. What it means now reaches no older client.
    // Schemas of one name are numbered as they are met, so their names can also trade places along with a field.
    const numbered = names.filter((name) => /_\d+$/.test(name) || older.has(`${name}_2`) || newer.has(`${name}_2`))
    for (const name of [...this.substitutions.map((each) => each.older ?? ''), ...numbered]) {
      const pair = this.#linked.has(name) ? undefined : this.#schemas.get(name)
      if (pair && this.usage.older.heirsOf(name).length === 0) pair.subject.directions = NEITHER
    }
    for (const name of names) {
      if (this.#schemas.has(name) || this.renamed.has(name)) continue
      const place = placeOf({ label: name, schema: name, directions: NEITHER })
      const verb = newer.has(name) ? 'added' : 'removed'
      this.report({ kind: `schema.${verb}`, place, text: `was ${verb}`, breaks: NEITHER, edit: { type: 'implied' } })
    }
  }

  /** The newer name of an older schema, if the two documents share it. */
  newerName(older: string): string | undefined {
    const name = this.renamed.get(older) ?? older
    return this.newer.source.named.has(name) && !this.apart.has(older) ? name : undefined
  }

  /** The whole of a schema that the two documents share, by its older name. */
  placeOfSchema(older: string): Place | undefined {
    const pair = this.#schemas.get(this.newerName(older) ?? '')
    return pair && placeOf(pair.subject, this.older.definition(older))
  }

  /** Whether two schemas allow the same values, taking named schemas that are one as equal. */
  same(older: Shape, newer: Shape): boolean {
    return this.#tryOut(older, newer, placeOf({ label: '', directions: BOTH }), true)?.length === 0
  }

  /** What would differ if one schema had become another at a place. Nothing, if only writing it out could undo that. */
  differences(older: Shape, newer: Shape, place: Place): Finding[] | undefined {
    return this.#tryOut(older, newer, place, false)
  }

  #tryOut(older: Shape, newer: Shape, place: Place, stopsEarly: boolean): Finding[] | undefined {
    const found: Finding[] = []
    let drifts = false
    const context: Context = {
      older: this.older,
      newer: this.newer,
      active: new PairSet(),
      unlike: new PairSet(),
      report: (finding) => found.push(finding),
      isRewritten: () => false,
      link: (before, after) => (stopsEarly && (drifts || found.length > 0)) || this.newerName(before) === after,
      // A named schema that stands in for another stops being like it once its own differences are undone.
      substituted: ({ newer: name }) => {
        drifts ||= this.restructures && !stopsEarly
        drifts ||=
          name !== undefined &&
          this.findings.some(({ kind, place }) => place.subject.schema === name && kind !== 'schema.added')
      },
    }
    compareShapes(context, place, older, newer)
    return drifts && found.length === 0 ? undefined : found
  }

  /** Each finding's entry, endpoints first. Findings that read alike, as in two branches of a union, share one. */
  entries(): Map<Finding, Entry> {
    const rank = ({ place }: Finding): string => (place.subject.endpoint ? '' : `:${place.subject.schema ?? ''}`)
    const ordered = this.findings.toSorted((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)))
    const byMessage = new Map<string, Entry>()
    return new Map(
      ordered.map((finding) => {
        const fresh = toEntry(finding)
        const entry = byMessage.get(fresh.message) ?? fresh
        entry.breaking ||= fresh.breaking
        byMessage.set(entry.message, entry)
        return [finding, entry]
      }),
    )
  }

  /** A field that moved between a base and all of its extensions concerns only those who use the base itself. */
  #spareHeirs(finding: Finding): void {
    const { edit, place } = finding
    const [name, ...deeper] = place.field
    const newer = place.subject.schema ?? ''
    const older = this.#schemas.get(newer)?.older
    if (!edit || !('field' in edit) || place.label !== name || deeper.length > 0 || older === undefined) return
    if (this.usage.older.heirsOf(older).length === 0) return
    const { shape, required } = edit.field
    const left = edit.type === 'fieldRemoved'
    const heirs = left ? this.usage.newer.heirsOf(newer) : this.usage.older.heirsOf(older)
    const declares = ({ fields, required: names }: Shape): boolean =>
      fields.has(name) &&
      names.has(name) === required &&
      (left ? this.same(shape, this.newer.read(fields.get(name))) : this.same(this.older.read(fields.get(name)), shape))
    if (!heirs.every(declares)) return
    finding.place = { ...place, directions: place.directions & this.usage.older.directly(older) }
  }

  /** A schema that may now be null concerns only the places that did not allow null beside it. */
  #spareNullableUses(finding: Finding): void {
    const { edit, place } = finding
    const older = this.#schemas.get(place.subject.schema ?? '')?.older
    if (edit?.type !== 'nullable' || edit.was || place.label !== '' || older === undefined) return
    if (this.usage.older.heirsOf(older).length > 0) return
    finding.place = { ...place, directions: place.directions & this.usage.older.withoutNull(older) }
  }

  #isRename(older: string, newer: string): boolean {
    if (this.renamed.has(older)) return this.renamed.get(older) === newer
    if (this.newer.source.named.has(older) || this.older.source.named.has(newer) || this.#schemas.has(newer))
      return false
    const before = this.older.expand(this.older.definition(older))
    const after = this.newer.expand(this.newer.definition(newer))
    if (overlap(before, after) < 0.5) return false
    this.renamed.set(older, newer)
    const place = placeOf(this.#subjectOf(older, newer), this.older.definition(older))
    const edit = { type: 'name', was: older } as const
    const text = `is the new name of ${older}`
    this.report({ kind: 'schema.renamed', place, text, breaks: NEITHER, before: older, after: newer, edit })
    return true
  }

  #subjectOf(older: string, newer: string): Subject {
    let pair = this.#schemas.get(newer)
    if (!pair) {
      pair = { older, subject: { label: newer, schema: newer, directions: this.usage.older.of(older) } }
      this.#schemas.set(newer, pair)
    }
    return pair.subject
  }
}

const PARAMETER_PARTS = new Set<unknown>(['querystring', 'params', 'headers', 'cookies'])

function toEntry(finding: Finding): Entry {
  const { subject, field, label } = finding.place
  const noun = PARAMETER_PARTS.has(subject.part) ? '' : field.length > 0 ? 'field ' : 'each value at '
  const what = label === '' ? subject.label : `${subject.label}: ${noun}${JSON.stringify(label)}`
  const entry: Entry = {
    kind: finding.kind,
    message: `${what} ${finding.text}.`,
    breaking: broken(finding) !== NEITHER,
  }
  // Clients know an endpoint by its older address.
  const operation = subject.endpoint?.older ?? subject.endpoint?.newer
  if (operation) Object.assign(entry, { method: operation.method, path: operation.path })
  if (subject.schema !== undefined) entry.schema = subject.schema
  if (field.length > 0) entry.field = field.join('.')
  if (finding.before !== undefined) entry.before = finding.before
  if (finding.after !== undefined) entry.after = finding.after
  return entry
}
