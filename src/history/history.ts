import { cached } from '../cached.js'
import type { Library } from '../schema/library.js'
import type { MarkedValue } from '../schema/markers/marked-value.js'
import type { Schema } from '../schema/schema.js'
import { refsOf } from '../schema/walk.js'
import type { Instruction } from '../versions/instruction.js'
import type { Change, Timeline } from '../versions/timeline.js'
import { Fragments } from './checks/fragments.js'
import { Supplies } from './checks/supplies.js'
import { Copies } from './copies/copies.js'
import { Lineages } from './lineage.js'
import type { ChangeRecord, Check, Findings, Need, Omission, Round } from './records.js'
import { keysOf, type Route } from './routes/route.js'
import type { Speller } from './routes/speller.js'
import { Shapes } from './shapes.js'
import type { Direction } from './steps/steps.js'

/** Every schema and route in every version, and what each change does to data. */
export class History {
  readonly timeline: Timeline
  readonly shapes: Shapes
  /** Absent when there is no app: instructions on endpoints, and on schemas that nobody has named, then wait. */
  readonly routes: readonly Route[] | undefined
  /** Those of them that have `styles` in some version. */
  readonly styledRoutes: readonly Route[]
  readonly speller: Speller | undefined
  readonly records: ChangeRecord[] = []
  readonly lineages = new Lineages()
  readonly checks: Check[] = []
  readonly needs: Need[] = []
  readonly supplies = new Supplies()
  readonly omissions: Omission[] = []
  readonly fragments: Fragments
  readonly copies: Copies
  /** The marked values, by the ids of their schemas. */
  readonly marked = new Map<string, MarkedValue>()
  /** The ids that the schemas in instructions refer to, by the label of the instruction's subject. */
  readonly references = new Map<string, Set<string>>()
  readonly findings: Findings = new Map()
  readonly problems: string[] = []
  /** The instructions that could not edit a schema, with its id if it has one. The history goes on without them. */
  readonly refused: { instruction: Instruction; id: string | undefined }[] = []
  /** The schemas and parts that hold a copy of a named schema. */
  readonly hosts = new Set<string>()
  /** The indexes of the changes that touch a schema or a part. */
  readonly touches = new Map<string, Set<number>>()
  readonly #uses = new Map<Route, Map<string, Set<string>>>()

  constructor(timeline: Timeline, library: Library, routes?: readonly Route[], speller?: Speller) {
    this.timeline = timeline
    this.shapes = new Shapes(library)
    this.fragments = new Fragments(this.shapes)
    this.copies = new Copies(this.shapes, routes)
    this.routes = routes
    this.speller = speller
    this.styledRoutes = routes?.filter((route) => route.says('styles')) ?? []
  }

  noteReferences(node: Schema, label: string): void {
    for (const id of refsOf(node)) cached(this.references, label, () => new Set()).add(id)
  }

  /** The rounds of a change, from its newer side, as far as they lie between two stages. */
  roundsOf(index: number, newer = index, older = index + 1): Round[] {
    return (this.records[index]?.rounds ?? [])
      .map(({ from, to, aims }) => ({ from: Math.max(from, newer), to: Math.min(to, older), aims }))
      .filter(({ from, to }) => from < to)
  }

  /** The rounds between two stages that can matter to values of these schemas, in the order in which data meets them. */
  roundsReaching(keys: Iterable<string>, from: number, to: number): Round[] {
    const reached = this.shapes.reach(keys)
    const rounds = this.changesReaching(reached)
      .flatMap((index) => this.roundsOf(index, Math.min(from, to), Math.max(from, to)))
      .filter(({ aims }) => [...aims].some((key) => reached.has(key)))
    return from < to ? rounds : rounds.reverse()
  }

  /** The indexes of the changes that can matter to values of these schemas, in order. */
  changesReaching(keys: Iterable<string>): number[] {
    const indexes = [...this.shapes.reach(keys)].flatMap((key) => [...(this.touches.get(key) ?? [])])
    return [...new Set(indexes)].sort((a, b) => a - b)
  }

  /** Some schemas, what they lead to, and the schemas that the marked values in them speak of. */
  reachThroughMarkers(keys: Iterable<string>): Set<string> {
    const reached = this.shapes.reach(keys)
    for (const key of this.marked.size > 0 ? reached : []) {
      const target = this.marked.get(key)?.target
      if (target !== undefined && !reached.has(target)) for (const id of this.shapes.reach([target])) reached.add(id)
    }
    return reached
  }

  /** Those of some changes that lie between two stages. */
  between(indexes: readonly number[], from: number, to: number): Change[] {
    const crossed = indexes.filter((index) => index >= Math.min(from, to) && index < Math.max(from, to))
    return crossed.map((index) => this.timeline.changes[index] as Change)
  }

  /** Whether data of a schema travels through a route, in one direction, at a stage. */
  uses(route: Route, key: string, direction: Direction, stage: number): boolean {
    const known = cached(this.#uses, route, () => new Map<string, Set<string>>())
    const all = (): string[] =>
      route.shapes.values.flatMap((shape) => [...keysOf(shape.request), ...keysOf(shape.response)])
    if (!cached(known, 'ever', () => this.shapes.reach(all())).has(key)) return false
    const { request, response } = route.shapes.at(stage)
    return this.shapes.reach(keysOf(direction === 'up' ? request : response), stage).has(key)
  }
}
