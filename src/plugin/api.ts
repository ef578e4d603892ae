import type { FastifyInstance, RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import type { Migrations } from '../migration/migrations.js'
import type { RouteMigration } from '../migration/routes/route-migration.js'
import type { Retirement } from '../versions/retirement.js'
import type { Timeline } from '../versions/timeline.js'
import type { PluginOptions } from './options.js'
import type { Plan } from './plans/plan.js'
import type { Negotiation } from './version/negotiation.js'

/** One handler and method, through all versions. */
export interface VersionedRoute {
  /** Its `route` has the address and the schemas at each stage. */
  migration: RouteMigration
  /** What precedes the paths that instructions use, such as `/:version`. */
  lead: string
  /** As it was declared. An endpoint that is gone has none. */
  options: RouteOptions | undefined
  /** The app's function. That of `options` may be one that stands in front of it. */
  handler: RouteOptions['handler'] | undefined
  retirement: Retirement
  /** What serves it at a stage. */
  plan(stage: number): Plan
  /** Routes with the same two compile a schema alike. One of Fastify's own is `undefined`. */
  compilers: readonly unknown[]
}

/** One registration of the plugin, as documents, pages and the command line see it. It is complete after start-up. */
export interface VersionedApi {
  readonly app: FastifyInstance
  readonly options: PluginOptions
  readonly versions: VersionBundle
  readonly timeline: Timeline
  readonly negotiation: Negotiation
  migrations(): Migrations
  routes(): VersionedRoute[]
  /** The ids of the schemas that count as used without a route: those of webhooks, and those that the bundle lists. */
  otherIds(): string[]
  /** The routes in the plugin's scope that opted out, without the HEAD routes that Fastify adds. */
  unversioned(): RouteOptions[]
}

/** The HTTP server is the one object that all scopes of an app share. */
const APIS = Symbol.for('fastify-api-versions.apis')

/** Every registration of the plugin in an app, from any of its scopes. */
export function apisOf(app: FastifyInstance): VersionedApi[] {
  const server = app.server as { [APIS]?: VersionedApi[] }
  server[APIS] ??= []
  return server[APIS]
}
