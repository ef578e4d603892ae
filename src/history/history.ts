import { cached, once } from '../cached.js'
import type { Library } from '../schema/library.js'
import type { Change, Timeline } from '../versions/timeline.js'
import { holdsExtension } from './extensions.js'
import { Lineages } from './lineage.js'
import type { ChangeRecord, Check, Findings, Need } from './records.js'
import { keysOf, type Route } from './route.js'
import { Shapes } from './shapes.js'
import type { Direction } from './steps.js'

/** Every schema and route in every version, and what each change does to data. */
export class History {
  readonly timeline: Timeline
  readonly shapes: Shapes
  /** Absent when there is no app: instructions on endpoints, and on schemas that nobody has named, then wait. */
  readonly routes: readonly Route[] | undefined
  readonly records: ChangeRecord[] = []
  readonly lineages = new Lineages()
  readonly checks: Check[] = []
  readonly needs: Need[] = []
  readonly findings: Findings = new Map()
  readonly problems: string[] = []
  /** The schemas and parts that hold a copy of a named schema. */
  readonly hosts = new Set<string>()
  /** The indexes of the changes that touch a schema or a part. */
  readonly touches = new Map<string, Set<number>>()
  /** The schemas and parts that, in head, add rules to another. */
  readonly extenders: () => string[] = once(() =>
    this.shapes.keys().filter((key) => holdsExtension(this.shapes.lookupAt(0)(key) ?? {})),
  )
  readonly #uses = new Map<Route, Map<string, Set<string>>>()

  constructor(timeline: Timeline, library: Library, routes?: readonly Route[]) {
    this.timeline = timeline
    this.shapes = new Shapes(library)
    this.routes = routes
  }

  /** The indexes of the changes that can matter to values of these schemas, in order. */
  changesReaching(keys: Iterable<string>): number[] {
    const indexes = [...this.shapes.reach(keys)].flatMap((key) => [...(this.touches.get(key) ?? [])])
    return [...new Set(indexes)].sort((a, b) => a - b)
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
