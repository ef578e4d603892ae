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
  /** The URL as the route was declared, without its scope's prefix. */
  readonly routePath: string
  /** The `onRequest` hooks as the route was declared, before any plugin wrapped them or added its own. */
  declaredOnRequest: readonly Hook[] = []
  /** The app's handler, with what later `onRoute` hooks made of it if the route's address varies. */
  handler: RouteOptions['handler']
  /** The source of each function that those hooks put in the handler's place. */
  readonly handlerWrappers = new Set<string>()
  /** Known once every `onRoute` hook has run. */
  errorHandler: RouteOptions['errorHandler']
  /** The route of the same handler in head, whose hooks it shares, if this is an older address. */
  readonly original: RegisteredRoute | undefined
  /** Gives the route's own hooks in the phases where the plugin has joined them. */
  readonly arranged = new Map<HookName, () => Hook[]>()
  /** Whether Fastify validates a part that only older versions have, and must be told to pass it. */
  hasPlaceholders = false

  constructor(
    scope: FastifyInstance,
    options: RouteOptions & { routePath: string },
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
    this.routePath = options.routePath
    this.handler = original?.handler ?? options.handler
    this.original = original
  }

  /** The route's hooks without the plugin's. */
  ownHooks(name: HookName): Hook[] {
    return this.original?.ownHooks(name) ?? this.arranged.get(name)?.() ?? hooksOf(this.options, name)
  }
}
