import type { Handler } from '../plans/handler.js'
import type { Plan } from '../plans/plan.js'
import type { Notice } from '../version/notice.js'
import type { RegisteredRoute } from './registered-route.js'

/** What serves a request in one version. With no endpoint, the not-found handler does. */
export interface Destination {
  endpoint: Endpoint | undefined
  plan: Plan
  notice: Notice | undefined
}

/** One method of one Fastify route. It leads to a handler in the versions where the handler is at that address. */
export class Endpoint {
  readonly route: RegisteredRoute
  readonly method: string
  readonly handler: Handler
  /** The endpoints that the router cannot tell from this one, and itself. */
  neighbours: readonly Endpoint[] = []
  /** By the version's place in the bundle, each from its first request on. */
  readonly destinations: Destination[] = []
  /** The method that instructions know it by. A HEAD route that Fastify made follows its GET route. */
  readonly #declaredMethod: string
  /** Likewise its path, which lacks the last slash that Fastify adds under a prefix. */
  readonly #path: string

  constructor(route: RegisteredRoute, method: string, handler: Handler, declared: { method: string; path: string }) {
    this.route = route
    this.method = method
    this.handler = handler
    this.#declaredMethod = declared.method
    this.#path = declared.path
  }

  /** Whether Fastify made it for a GET route. */
  get automatic(): boolean {
    return this.method !== this.#declaredMethod
  }

  /** Whether its handler is at another address, or at none, in some version. */
  get varies(): boolean {
    const { addresses, input } = this.handler.route
    return addresses.values.some(
      ({ state, method, path }) => state !== 'live' || method !== input.method || path !== input.path,
    )
  }

  answersAt(stage: number): boolean {
    const { state, method, path } = this.handler.route.addresses.at(stage)
    return state === 'live' && path === this.#path && method === this.#declaredMethod
  }

  /** The endpoint at this address that answers at a stage. A HEAD route of the app's own goes before Fastify's. */
  answering(stage: number): Endpoint | undefined {
    if (this.neighbours.length === 1) return this.answersAt(stage) ? this : undefined
    const open = this.neighbours.filter((each) => each.answersAt(stage))
    return open.find((each) => !each.automatic) ?? open[0]
  }
}

/** The key under which a route's config holds its endpoints. */
export const ENDPOINTS: unique symbol = Symbol('fastify-api-versions.endpoints')

export function endpointFor(endpoints: readonly Endpoint[], method: string | undefined): Endpoint | undefined {
  return endpoints.length === 1 ? endpoints[0] : endpoints.find((endpoint) => endpoint.method === method)
}
