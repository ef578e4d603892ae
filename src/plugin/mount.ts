import type { FastifyInstance, RouteOptions } from 'fastify'
import type { Door } from './door.js'
import type { VersionPath } from './version-path.js'

export const HOOKS = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onResponse',
  'onError',
  'onTimeout',
  'onRequestAbort',
] as const

export type HookName = (typeof HOOKS)[number]

export type Hook = (this: FastifyInstance, ...args: never[]) => unknown

export type Hooks = Partial<Record<HookName, Hook[]>>

/** The key under which a route's config holds its mount. */
export const MOUNT: unique symbol = Symbol('fastify-api-versions.mount')

/** One versioned Fastify route: a handler's own, or one that the plugin added for an older address. */
export class Mount {
  readonly scope: FastifyInstance
  readonly options: RouteOptions
  /** What the router matches. */
  readonly url: string
  /** The pattern that `request.routeOptions.url` gives, which is head's. */
  readonly pattern: string
  /** The path as instructions know it. */
  readonly path: string
  readonly versionPath: VersionPath | undefined
  /** The route's own constraints, as text. */
  readonly constraints: string
  readonly doors: Door[] = []
  /** The route's own hooks, without the plugin's. They are known once every onRoute hook has run. */
  hooks: Hooks | undefined
  readonly handler: RouteOptions['handler']
  readonly errorHandler: RouteOptions['errorHandler']
  /** The `onRequest` hooks as the route was declared. */
  declaredOnRequest: readonly Hook[]

  constructor(
    scope: FastifyInstance,
    options: RouteOptions,
    versionPath: VersionPath | undefined,
    pattern: string,
    path?: string,
  ) {
    this.scope = scope
    this.options = options
    this.url = options.url
    this.pattern = pattern
    this.versionPath = versionPath
    this.path = path ?? (options.url.slice(versionPath?.lead.length ?? 0) || '/')
    this.constraints = Object.entries(options.constraints ?? {})
      .map(([name, value]) => `${name}=${String(value)}`)
      .sort()
      .join()
    this.handler = options.handler
    this.errorHandler = options.errorHandler
    this.declaredOnRequest = hooksOf(options).onRequest ?? []
  }

  door(method: string): Door | undefined {
    return this.doors.length === 1 ? this.doors[0] : this.doors.find((door) => door.method === method)
  }
}

export function hooksOf(options: RouteOptions): Hooks {
  const hooks: Hooks = {}
  for (const name of HOOKS) if (options[name]) hooks[name] = [options[name]].flat() as Hook[]
  return hooks
}
