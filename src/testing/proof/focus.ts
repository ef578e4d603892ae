import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { mentionsOf, ownersOf } from '../../history/owners.js'
import type { Entry } from '../../history/records.js'
import { callsFunction, stepsIn } from '../../history/steps/steps.js'
import { conjuncts } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import type { Place } from '../payloads/edges.js'
import type { Trip } from '../trips/trip.js'
import { isWithin, type Span } from './spans.js'

/** Why a place is visited: code can read it, it differs between versions, or it holds a named schema that does. */
type Reason = 'read' | 'changed' | 'holds'

/** How many further places are visited inside what has changed, and inside what code can read. */
const BUDGET = { changed: 40, read: 120 }

/** Every node that is written in a trip's parts at a stage, or in the schemas that they extend. */
export function nodesAt(trip: Trip, stage: number, { shapes }: History): Set<Schema> {
  const roots = Object.values(trip.partsAt(stage)).flatMap(({ node }) => conjuncts(node, shapes.lookupAt(stage)))
  return reachable(roots, childrenOf)
}

/** Whether an entry's code gets the whole value, and not one field. */
export function readsWhole(entry: Entry, direction: Trip['direction']): boolean {
  const steps = entry[direction]
  return entry.phase === 'converters'
    ? steps.length > 0
    : stepsIn(steps.filter(({ op }) => op !== 'at')).some(callsFunction)
}

/** The places of a schema that some changes can affect. The others pass through as they are, and need no edges. */
export class Focus {
  /** Whether any of the app's code runs on the way. */
  readonly hasCode: boolean
  /** The nodes where payloads set out, and those of the other side. */
  readonly near: Set<Schema>
  readonly far: Set<Schema>
  readonly #farFields = new Map<Schema, Set<string>>()
  readonly #aims: Set<string>
  readonly #named = new Set<string>()
  readonly #read = new Set<string>()
  readonly #root: Reason
  readonly #reasons = new Map<Place | undefined, Reason>()
  #budget = 0

  /** With `isOpen`, every place counts as one that code can read. */
  constructor(trip: Trip, from: number, spans: readonly Span[], history: History, isOpen = false) {
    const { direction } = trip
    const ends = spans.map((span) => (direction === 'up' ? span.newer : span.older))
    const sides = ends.map((stage) => nodesAt(trip, stage, history))
    this.near = nodesAt(trip, from, history)
    this.far = new Set(sides.flatMap((nodes) => [...nodes]))
    for (const { properties = {}, required } of sides.at(-1) ?? [])
      for (const [name, node] of Object.entries(properties))
        cached(this.#farFields, node, () => new Set()).add(`${required?.includes(name) === true} ${name}`)
    for (const node of sides.at(-1) ?? []) cached(this.#farFields, node, () => new Set())

    const records = spans.flatMap(({ newer, older }) => history.records.slice(newer, older))
    const keys = new Set([
      ...[...this.near, ...this.far].flatMap(ownersOf).map(({ key }) => key),
      ...[from, ...ends].flatMap((stage) => Object.values(trip.partsAt(stage)).flatMap(({ key }) => key ?? [])),
    ])
    const entries = records.flatMap((record) => [...keys].flatMap((key) => record.entries.get(key) ?? []))
    for (const step of entries.flatMap((entry) => stepsIn(entry[direction]))) {
      if (step.op === 'move') for (const name of [...step.from, ...step.to]) this.#named.add(name)
      if (step.op !== 'at') continue
      this.#named.add(step.key)
      if (stepsIn(step.steps).some(callsFunction)) this.#read.add(step.key)
    }
    const isCrossed = (index: number): boolean => spans.some((span) => isWithin(index, span))
    const isRead =
      isOpen ||
      trip.converted.some(isCrossed) ||
      entries.some((entry) => readsWhole(entry, direction)) ||
      (direction === 'up' && history.checks.some(({ key, first }) => keys.has(key) && isCrossed(first - 1)))
    this.#aims = new Set(records.flatMap(({ rounds }) => rounds.flatMap(({ aims }) => [...aims])))
    this.#root = isRead ? 'read' : 'changed'
    this.hasCode = isRead || this.#read.size > 0
  }

  /** Whether a place was visited for its own sake. */
  concerns(place: Place): boolean {
    return this.#reasons.get(place) !== 'holds'
  }

  readonly follows = (place: Place): boolean => {
    const reason = this.#reasonFor(place)
    if (reason) this.#reasons.set(place, reason)
    return reason !== undefined
  }

  #reasonFor({ schema, field, path, parent }: Place): Reason | undefined {
    if (path.length === 1) {
      this.#budget = this.hasCode ? BUDGET.read : BUDGET.changed
      return this.#root
    }
    const outer = this.#reasons.get(parent)
    const isRead = outer === 'read' || (field !== undefined && this.#read.has(field.name))
    if (!this.near.has(schema)) return outer !== 'holds' && this.#budget-- > 0 ? (isRead ? 'read' : outer) : undefined
    const uses = this.#farFields.get(schema)
    const differs = !uses || (field && (this.#named.has(field.name) || !uses.has(`${field.required} ${field.name}`)))
    if (differs) return isRead ? 'read' : 'changed'
    if (isRead && (path.length === 2 || this.#budget-- > 0)) return 'read'
    return [...mentionsOf(schema)].some((id) => this.#aims.has(id)) ? 'holds' : undefined
  }
}
