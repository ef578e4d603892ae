import { cached } from '../../cached.js'
import { mentionsOf, ownersOf } from '../../history/owners.js'
import type { Direction } from '../../history/steps/steps.js'
import { facets } from '../../schema/inspect.js'
import { isRecord, type Schema } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import { type Place, placesOf } from '../payloads/edges.js'
import type { Payload, Trip } from '../trips/trip.js'
import type { ValuePath } from '../values.js'
import { readsWhole } from './focus.js'
import type { Sender } from './sender.js'
import { isWithin, oldestStage, type Span } from './spans.js'

/** A message that clients really send or get, and how a trip's payload goes into it. */
export interface Carrier {
  trip: Trip
  /** The whole message, and where a path of the payload leads in it. Nothing, if there is no valid one. */
  wrap(payload: Payload): { payload: Payload; pathOf(path: ValuePath): ValuePath } | undefined
}

/** So many of the routes that hold a schema are tried, the nearest first. */
const MAX_CARRIERS = 25
const MAX_PLACES = 2000

/** Finds the routes and webhooks that carry a named schema. */
export class Carriers {
  readonly #trips: readonly Trip[]
  readonly #sender: Sender
  readonly #spans: readonly Span[]
  readonly #used = new Map<string, Set<string>>()
  readonly #holders = new Map<number, Map<string, string[]>>()
  readonly #found = new Map<string, Carrier[]>()
  readonly #oldest = new Map<Trip, number>()

  /** `trips` are those of routes, webhooks and stored data. */
  constructor(trips: readonly Trip[], sender: Sender, spans: readonly Span[]) {
    this.#trips = trips
    this.#sender = sender
    this.#spans = spans
  }

  /** The ids of the schemas that the clients at a stage, or older ones, send or get. */
  usedAt(stage: number, direction: Direction): Set<string> {
    return cached(this.#used, `${stage} ${direction}`, () =>
      this.#sender.history.shapes.reach(
        this.#passing(stage, direction).flatMap((trip) => rootsOf(trip, stage)),
        stage,
      ),
    )
  }

  /** Whether some message carries a schema across a span with no converter around it, which might do its work. */
  carriesAlone(id: string, span: Span, direction: Direction): boolean {
    const alone = cached(this.#used, `${span.older} ${direction} alone`, () => {
      const { shapes, records } = this.#sender.history
      const crossed = records.slice(span.newer, span.older)
      const reads = (key: string | undefined): boolean =>
        crossed.some(({ entries }) => entries.get(key as string)?.some((entry) => readsWhole(entry, direction)))
      const trips = this.#passing(span.older, direction).filter(
        (trip) =>
          !Object.values(trip.partsAt(span.older)).some(({ key }) => reads(key)) &&
          !crossed.some(({ converters }) =>
            converters.some((each) => each.direction === direction && isAimedAt(each, trip)),
          ),
      )
      const lookup = shapes.lookupAt(span.older)
      return reachable(
        trips.flatMap((trip) => rootsOf(trip, span.older)),
        (key) => (reads(key) ? [] : mentionsOf(lookup(key) ?? {})),
      )
    })
    return alone.has(id)
  }

  /** For payloads that set out at `from` and cross `span`. A route is its own carrier. */
  of(trip: Trip, from: number, span: Span): Carrier[] {
    const { id, direction } = trip
    if (id === undefined) return [{ trip, wrap: (payload) => ({ payload, pathOf: (path) => path }) }]
    return cached(this.#found, `${direction} ${span.older} ${id}`, () => {
      const distances = this.#distancesTo(id, from)
      const nearest = (ids: Iterable<string>): number => Math.min(...[...ids].map((key) => distances.get(key) ?? 1e9))
      // A route's converter may mend the fault, so those without one come first.
      const rank = (each: Trip): number =>
        nearest(rootsOf(each, from)) + (each.converted.some((index) => isWithin(index, span)) ? 1e3 : 0)
      return this.#passing(span.older, direction)
        .filter((each) => direction === 'down' || each.livesAt(from))
        .map((each) => ({ each, rank: rank(each) }))
        .filter((ranked) => ranked.rank < 1e9)
        .sort((a, b) => a.rank - b.rank)
        .slice(0, MAX_CARRIERS)
        .map(({ each }) => this.#carrier(each, id, from, (node) => nearest(mentionsOf(node))))
    })
  }

  /** The messages that cross a stage, as their route answers there or in an older version. */
  #passing(stage: number, direction: Direction): Trip[] {
    const oldest = (trip: Trip): number => cached(this.#oldest, trip, () => oldestStage(trip, this.#spans))
    return this.#trips.filter((trip) => trip.direction === direction && oldest(trip) >= stage)
  }

  /** How many references lie between each schema and `id`. */
  #distancesTo(id: string, stage: number): Map<string, number> {
    const { shapes } = this.#sender.history
    const holders = cached(this.#holders, stage, () => {
      const found = new Map<string, string[]>()
      for (const key of shapes.library.keys())
        for (const inner of mentionsOf(shapes.lookupAt(stage)(key) ?? {})) cached(found, inner, () => []).push(key)
      return found
    })
    const distances = new Map([[id, 0]])
    for (const [key, distance] of distances)
      for (const holder of holders.get(key) ?? []) cached(distances, holder, () => distance + 1)
    return distances
  }

  #carrier(trip: Trip, id: string, from: number, distanceOf: (node: Schema) => number): Carrier {
    const sender = this.#sender
    const lookup = sender.history.shapes.lookupAt(from)
    const { builder } = sender.side(from)
    const follows = ({ schema, parent }: Place): boolean => distanceOf(schema) <= distanceOf(parent?.schema ?? {})
    const isIt = ({ schema }: Place): boolean =>
      facets(schema, lookup).some((node) => ownersOf(node).some((owner) => owner.id === id))
    const found = new Map<string, Place[]>()
    const places = (around: 'least' | 'most'): Place[] =>
      cached(found, around, () => {
        const matches: Place[] = []
        let count = 0
        for (const place of placesOf(trip.nodeAt(from), { builder, around, follows })) {
          if (isIt(place)) matches.push(place)
          if (matches.length === 3 || count++ > MAX_PLACES) break
        }
        return matches
      })
    return {
      trip,
      wrap({ body }) {
        for (const around of ['least', 'most'] as const) {
          for (const place of places(around)) {
            // An extension has fields of its own.
            const bases = isRecord(body)
              ? builder.alternatives(place.schema).map((each) => builder.valueOf(each, 'least'))
              : []
            const values = [body, ...bases.filter(isRecord).map((base) => ({ ...base, ...(body as object) }))]
            const payload = values.map(place.wrap).find((each) => sender.accepts({ trip, from }, each)) as Payload
            if (payload) return { payload, pathOf: (path) => [...place.path, ...path.slice(1)] }
          }
        }
        return undefined
      },
    }
  }
}

function rootsOf(trip: Trip, stage: number): string[] {
  return Object.values(trip.partsAt(stage)).flatMap(({ node }) => [...mentionsOf(node)])
}

function isAimedAt({ route }: { route: unknown }, { served }: Trip): boolean {
  return route !== undefined && route === served?.route.migration.route
}
