import type { FastifyInstance, RouteOptions } from 'fastify'
import { type Hook, type HookName, hooksOf } from './hooks.js'

/** One versioned Fastify route: a handler's own, or one that the plugin added for an older address. */
export class RegisteredRoute {
  readonly scope: FastifyInstance
  readonly options: RouteOptions
  /** What the router matches. */
  readonly url: string
  /** The pattern that `request.routeOptions.url` gives, which is head's. */
  readonly pattern: string
  /** What precedes the path that instructions know, such as `/api/:version`. */
  readonly lead: string
  readonly path: string
  /** The route's own constraints. */
  readonly constraints: NonNullable<RouteOptions['constraints']>
  readonly handler: RouteOptions['handler']
  readonly errorHandler: RouteOptions['errorHandler']
  /** The `onRequest` hooks as the route was declared. */
  readonly declaredOnRequest: readonly Hook[]
  /** The route of the same handler in head, whose hooks it shares, if this is an older address. */
  readonly original: RegisteredRoute | undefined
  /** Gives the route's own hooks in the phases where the plugin has joined them. */
  readonly arranged = new Map<HookName, () => Hook[]>()
  /** Whether Fastify validates a part that only older versions have, and must be told to pass it. */
  hasPlaceholders = false

  constructor(
    scope: FastifyInstance,
    options: RouteOptions,
    pattern: string,
    lead: string,
    original?: RegisteredRoute,
  ) {
    this.scope = scope
    this.options = options
    this.url = options.url
    this.pattern = pattern
    this.lead = lead
    this.path = options.url.slice(lead.length) || '/'
    this.constraints = { ...options.constraints }
    this.handler = options.handler
    this.errorHandler = options.errorHandler
    this.declaredOnRequest = original?.declaredOnRequest ?? hooksOf(options, 'onRequest')
    this.original = original
  }

  /** The route's hooks without the plugin's. */
  ownHooks(name: HookName): Hook[] {
    return this.original?.ownHooks(name) ?? this.arranged.get(name)?.() ?? hooksOf(this.options, name)
  }
}
