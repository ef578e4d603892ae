import { cached } from '../../cached.js'
import type { EndpointConverter } from '../../history/edit/route-editor.js'
import { instructingChange } from '../../history/instructed.js'
import { respellsAt } from '../../history/marked/respelling.js'
import { newerType } from '../../history/messages/media.js'
import { type ChangeRecord, entriesIn, stepsOf } from '../../history/records.js'
import { keysOf, type Media, type Route, type RouteSchema, schemaFor } from '../../history/routes/route.js'
import { withResult, wrapping } from '../../history/steps/converters.js'
import type { Direction, Step } from '../../history/steps/steps.js'
import { copyPart, type Schema, sameJson } from '../../schema/schema.js'
import { needsItsLibrary } from '../../schema/standard/standard.js'
import type { Fields } from '../../versions/instruction.js'
import type { Migrations } from '../migrations.js'

/** What requests and responses of one route have in common: which changes matter, and their steps for a part. */
export class RouteMigration {
  readonly migrations: Migrations
  readonly route: Route
  /** The indexes of the changes that touch the route, in order. */
  readonly changes: readonly number[]
  /** Whether any schema is declared per media type. */
  readonly hasMediaTypes: boolean
  readonly #mediaTypes: ReadonlySet<string>
  readonly #reached = new Map<string, ReadonlySet<string>>()
  readonly #touching = new Map<string, readonly number[]>()
  #encodesFirst: boolean | undefined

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

  /** Whether a schema of the route, and all that it leads to, is at a stage as it was written. */
  isAsWritten({ key }: RouteSchema, stage: number): boolean {
    if (key === undefined || stage === 0) return true
    const { history } = this.migrations
    const isSame = (id: string): boolean => sameJson(history.shapes.of(id)?.at(stage), history.shapes.of(id)?.at(0))
    // The default of a marked value is in head's spelling.
    const isRespelled = (id: string): boolean =>
      history.marked.has(id) && respellsAt(history, id, { from: 0, to: stage })
    return [...history.shapes.reach([key], stage)].every((id) => isSame(id) && !isRespelled(id))
  }

  /**
   * Whether the handler's result is no JSON yet, and has to be encoded by head's serializer before it is migrated.
   * A route that only endpoint converters reach is not: they get the result, and the version's Zod schema encodes theirs.
   */
  get encodesFirst(): boolean {
    this.#encodesFirst ??= this.#mustEncode()
    return this.#encodesFirst
  }

  /** The schema that guides a response's migration. None does where the response is not JSON yet. */
  responseNode(routeSchema: RouteSchema | undefined, stage: number): Schema | undefined {
    return needsItsLibrary(routeSchema?.raw) && !this.encodesFirst ? undefined : this.node(routeSchema, stage)
  }

  #mustEncode(): boolean {
    const { route } = this
    const schemas = route.shapes.values.flatMap(({ response }) =>
      Object.values(response).flatMap((media) => Object.values(media.schemas)),
    )
    const isDerived = ({ key, raw, since }: RouteSchema): boolean =>
      key !== undefined &&
      ((since > 0 && !needsItsLibrary(raw)) ||
        instructingChange(this.migrations.history, key, { route, part: 'response' }) !== undefined)
    return schemas.some(({ raw }) => needsItsLibrary(raw)) && schemas.some(isDerived)
  }

  /**
   * What a change does to a part: the steps before its endpoint converters, and those after. `newer` and `older` are
   * the part on each side of the change.
   */
  steps(
    newer: Media | undefined,
    older: Media | undefined,
    mediaType: string,
    index: number,
    direction: Direction,
  ): { before: Step[]; after: Step[] } {
    const { history } = this.migrations
    const record = history.records[index] as ChangeRecord
    const first = schemaFor(newer, direction === 'up' ? newerType(older, newer, mediaType) : mediaType)
    const last = schemaFor(older, mediaType)
    // A schema holds from the stage at which it took the place of another.
    const chain: RouteSchema[] = []
    for (let each = last; each && each !== first; each = each.since > index ? each.replaced?.schema : undefined)
      chain.push(each)
    const isSwap = chain.at(-1)?.replaced?.schema === first
    const schemaAt = (stage: number): RouteSchema | undefined => {
      if (!isSwap) return direction === 'down' ? first : last
      return chain.find(({ replaced }) => replaced && replaced.stage <= stage) ?? first
    }
    const keys = new Set([first, ...chain].map((each) => each?.key))
    const rounds = (direction === 'down' ? record.rounds : record.rounds.toReversed()).map((round) => {
      const stage = direction === 'down' ? round.from : round.to
      const routeSchema = schemaAt(stage)
      const node = this.node(routeSchema, stage)
      const reached =
        node &&
        [...round.aims].some((aim) => aim !== routeSchema?.key && this.#reach(routeSchema?.key as string).has(aim))
      const own = [...keys].flatMap((key) => entriesIn(record, key, round))
      const inner = reached ? this.migrations.across(node, round, direction) : []
      return { before: [...inner, ...stepsOf(own, 'converters', direction)], after: stepsOf(own, 'moves', direction) }
    })
    // A change with endpoint converters is a single round.
    const [only, ...others] = rounds
    const steps =
      only && others.length === 0
        ? only
        : { before: [], after: rounds.flatMap(({ before, after }) => [...before, ...after]) }
    if (direction === 'up') return steps
    const sides = [this.node(first, index), this.node(last, index + 1)] as const
    const omitting = this.migrations.omissions.around(this.changes, index, ...sides)
    return { before: [...omitting.first, ...steps.before], after: [...steps.after, ...omitting.last] }
  }

  #reach(key: string): ReadonlySet<string> {
    return cached(this.#reached, key, () => this.migrations.history.shapes.reach([key]))
  }

  /** The endpoint converters of one change, in the order in which they run. */
  converters(index: number, direction: Direction): EndpointConverter[] {
    const listed = (this.migrations.history.records[index]?.converters ?? []).filter(
      (converter) => converter.direction === direction && (converter.route ?? this.route) === this.route,
    )
    return direction === 'up' ? listed.reverse() : listed
  }

  /** What gives a body to the requests that leave a change without one. */
  bodyFill(index: number): EndpointConverter | undefined {
    const { route } = this
    const fill = route.bodyFills.get(index)
    if (!fill) return undefined
    // Validators edit what they are given, and the same value may serve every request.
    const filling = withResult(fill, (body, draft) => Object.assign(draft as Fields, { body: copyPart(body) }))
    const convert = wrapping(fill, (draft, context) => (draft as Fields).body === undefined && filling(draft, context))
    const { change } = this.migrations.history.records[index] as ChangeRecord
    return { direction: 'up', convert, errors: false, route, change }
  }

  /** The changes between two stages that touch the route, from the newest. */
  crossed(newer: number, older: number): number[] {
    return this.changes.filter((index) => index >= newer && index < older)
  }
}

function newestAlike(changes: readonly number[], stage: number): number {
  return (changes.findLast((index) => index < stage) ?? -1) + 1
}
