import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { parameterNames } from '../../history/routes/paths.js'
import { REQUEST_PARTS, type Route } from '../../history/routes/route.js'
import { asReceived } from '../../migration/routes/original.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import type { Builder } from '../../payloads/builder.js'
import type { OriginalRequest } from '../../versions/instruction.js'
import type { Payload, Trip } from '../trips/trip.js'

/** A schema that many routes carry is tried with the requests of this many. */
const ROUTES = 5

/** What converters get as `context.original`. */
export class Originals {
  readonly #history: History
  readonly #builderAt: (stage: number) => Builder
  readonly #samples = new Map<Route, Map<number, Payload[]>>()

  constructor(history: History, builderAt: (stage: number) => Builder) {
    this.#history = history
    this.#builderAt = builderAt
  }

  /**
   * A request is its own original. For any other payload, they are the barest and the fullest request that a client
   * at `stage` can send to the routes that carry it. A webhook has none.
   */
  of({ served, id, direction }: Trip, stage: number, payload: Payload): OriginalRequest[] {
    const history = this.#history
    const carries = (route: Route): boolean => id !== undefined && history.uses(route, id, direction, stage)
    const routes = served ? [served.route.migration.route] : (history.routes ?? []).filter(carries).slice(0, ROUTES)
    return routes.flatMap((route) => {
      const requests = served && direction === 'up' ? [payload] : this.#samplesOf(route, stage)
      const names = parameterNames(route.addresses.at(stage).path)
      return requests.map((request) => asReceived(request, names))
    })
  }

  #samplesOf(route: Route, stage: number): Payload[] {
    const { request } = route.shapes.at(stage)
    const lookup = this.#history.shapes.lookupAt(stage)
    const parts = REQUEST_PARTS.flatMap((part) => {
      const key = Object.values(request[part]?.schemas ?? {})[0]?.key
      const node = key === undefined ? undefined : lookup(key)
      return node ? { name: PART_KEYS[part], node } : []
    })
    const sample = (size: 'least' | 'most'): Payload =>
      Object.fromEntries(parts.map(({ name, node }) => [name, this.#builderAt(stage).value(node, size)]))
    return cached(
      cached(this.#samples, route, () => new Map()),
      stage,
      () => [sample('least'), sample('most')],
    )
  }
}
