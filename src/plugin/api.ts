import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import type { Changelog, ChangelogOptions } from '../changelog/changelog.js'
import type { Migrations } from '../migration/migrations.js'
import type { RouteMigration } from '../migration/route-migration.js'
import type { Retirement } from '../versions/retirement.js'
import type { Timeline } from '../versions/timeline.js'
import type { ApiVersionsOptions } from './options.js'
import type { VersionSource } from './sources.js'

/** One handler and method, through all versions. */
export interface VersionedRoute {
  /** Its `route` has the address and the schemas at each stage. */
  migration: RouteMigration
  /** What precedes the paths that instructions use, such as `/:version`. */
  lead: string
  /** As it was declared. An endpoint that is gone has none. */
  options: RouteOptions | undefined
  retirement: Retirement
}

/** One registration of the plugin, as documents, pages and the command line see it. It is complete after start-up. */
export interface VersionedApi {
  readonly app: FastifyInstance
  readonly options: ApiVersionsOptions
  readonly versions: VersionBundle
  readonly timeline: Timeline
  /** Without the sources that are functions. */
  readonly sources: readonly VersionSource[]
  readonly hasDefault: boolean
  /** The header that tells the version served. */
  readonly echo: string
  /** The headers that can choose a version. */
  readonly vary: readonly string[]
  now(): Date
  migrations(): Migrations
  routes(): VersionedRoute[]
  /** The routes in the plugin's scope that opted out, without the HEAD routes that Fastify adds. */
  unversioned(): RouteOptions[]
  /** The version that a request names in a header, the query or `Accept`. Throws the client's error. */
  named(request: FastifyRequest): string | undefined
  /** The version that serves a text from a path, where `v1_0` spells `1.0`. Throws the client's error. */
  namedInPath(text: string): string
  changelog(options?: Pick<ChangelogOptions, 'hidden'>): Changelog
}

/** The HTTP server is the one object that all scopes of an app share. */
const APIS = Symbol.for('fastify-api-versions.apis')

/** Every registration of the plugin in an app, from any of its scopes. */
export function apisOf(app: FastifyInstance): VersionedApi[] {
  const server = app.server as { [APIS]?: VersionedApi[] }
  server[APIS] ??= []
  return server[APIS]
}
