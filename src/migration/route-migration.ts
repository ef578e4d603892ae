import { cached } from '../cached.js'
import { keysOf, type Media, type Route, type RouteSchema, schemaFor } from '../history/route.js'
import type { EndpointConverter } from '../history/route-editor.js'
import type { Direction, Step } from '../history/steps.js'
import type { Schema } from '../schema/schema.js'
import type { Migrations } from './migrations.js'

/** What requests and responses of one route have in common: which changes matter, and their steps for a part. */
export class RouteMigration {
  readonly migrations: Migrations
  readonly route: Route
  /** The indexes of the changes that touch the route, in order. */
  readonly changes: readonly number[]
  /** Whether any schema is declared per media type. */
  readonly hasMediaTypes: boolean
  readonly #mediaTypes: ReadonlySet<string>
  readonly #touching = new Map<string, readonly number[]>()

  constructor(migrations: Migrations, route: Route) {
    const { history } = migrations
    this.migrations = migrations
    this.route = route
    const parts = route.shapes.values.flatMap((shape) => [shape.request, shape.response])
    const reaching = new Set(history.changesReaching(parts.flatMap(keysOf)))
    this.changes = history.records
      .filter(
        ({ change, converters }) =>
          reaching.has(change.index) ||
          converters.some((converter) => converter.route === undefined) ||
          change.instructions.some((instruction) => route.instructions.has(instruction)),
      )
      .map(({ change }) => change.index)
    this.#mediaTypes = new Set(
      parts.flatMap((each) => Object.values(each).flatMap((media) => Object.keys(media.schemas))),
    )
    this.hasMediaTypes = this.#mediaTypes.size > (this.#mediaTypes.has('') ? 1 : 0)
  }

  /** The newest stage at which the route is the same as at `stage`. Versions that agree on it share a plan. */
  stageFor(stage: number): number {
    return newestAlike(this.changes, stage)
  }

  /** The newest stage at which one schema is the same as at `stage`. */
  stageOfSchema({ key, since }: RouteSchema, stage: number): number {
    return key === undefined ? since : Math.max(since, newestAlike(this.changesOf(key), stage))
  }

  changesOf(key: string): readonly number[] {
    return cached(this.#touching, key, () => this.migrations.history.changesReaching([key]))
  }

  /** Clients choose media types, so those that no schema names all count as one. */
  knownMediaType(mediaType: string | undefined): string {
    return mediaType !== undefined && this.#mediaTypes.has(mediaType) ? mediaType : ''
  }

  node(routeSchema: RouteSchema | undefined, stage: number): Schema | undefined {
    return routeSchema?.key === undefined ? undefined : this.migrations.history.shapes.lookupAt(stage)(routeSchema.key)
  }

  /** The steps for the named schemas inside a part. */
  innerSteps(media: Media | undefined, mediaType: string, index: number, direction: Direction): Step[] {
    const routeSchema = schemaFor(media, mediaType)
    const node = this.node(routeSchema, direction === 'down' ? index : index + 1)
    const reached = node && this.changesOf(routeSchema?.key as string).includes(index)
    return reached ? this.migrations.across(node, index, direction) : []
  }

  /** A part's own steps. Where a change swaps the part's schema, both schemas can have some. */
  ownSteps(
    sides: readonly (Media | undefined)[],
    mediaType: string,
    index: number,
    phase: 'converters' | 'moves',
    direction: Direction,
  ): Step[] {
    const crossings = this.migrations.history.records[index]?.crossings
    const keys = new Set(sides.map((media) => schemaFor(media, mediaType)?.key))
    return [...keys].flatMap((key) => crossings?.get(key as string)?.[phase][direction] ?? [])
  }

  /** The endpoint converters of one change, in the order in which they run. */
  converters(index: number, direction: Direction): EndpointConverter[] {
    const listed = (this.migrations.history.records[index]?.converters ?? []).filter(
      (converter) => converter.direction === direction && (converter.route ?? this.route) === this.route,
    )
    return direction === 'up' ? listed.reverse() : listed
  }

  /** The changes between two stages that touch the route, from the newest. */
  crossed(newer: number, older: number): number[] {
    return this.changes.filter((index) => index >= newer && index < older)
  }
}

function newestAlike(changes: readonly number[], stage: number): number {
  return (changes.findLast((index) => index < stage) ?? -1) + 1
}
