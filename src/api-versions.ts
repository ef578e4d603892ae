// Brings `tags`, `summary` and `hide` to the type of a route's schema.
import type {} from '@fastify/swagger'
import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { isBundle } from './bundle.js'
import { SetupError } from './errors.js'
import { createDocuments, type Documents } from './openapi/index.js'
import type { Urls } from './plugin/links/url.js'
import type { PluginOptions, RouteVersionOptions } from './plugin/options.js'
import { VersionedScope } from './plugin/scope.js'
import { type PortalOptions, registerPortal } from './portal/index.js'
import type { RequestKeys } from './versions/messages.js'

export interface ApiVersionsOptions extends PluginOptions, PortalOptions {}

declare module 'fastify' {
  interface FastifyInstance {
    apiVersions: Pick<Documents, 'openapi'> & Urls
  }
  interface FastifyRequest {
    /** The version served. It is undefined on unversioned routes, and until a pin has been looked up. */
    readonly apiVersion: string
  }
  interface FastifyReply {
    /**
     * Says that what is sent next is already in the client's version, as a replay from a cache is.
     *
     * @example
     * return reply.skipMigration().code(stored.status).type('application/json').send(stored.text)
     */
    skipMigration(): this
  }
  interface FastifySchema extends RequestKeys {}
  interface FastifyContextConfig {
    /** `false` makes the route unversioned. */
    apiVersions?: false | RouteVersionOptions
  }
}

/** Assembles the plugin, the documents and the portal. */
async function register(app: FastifyInstance, options: ApiVersionsOptions): Promise<void> {
  if (!isBundle(options.versions)) throw new SetupError('The option `versions` must be a VersionBundle.')
  if ([options.exclude ?? []].flat().some((rule) => typeof rule !== 'string' && typeof rule !== 'function')) {
    throw new SetupError('The option `exclude` takes path prefixes, or functions of a route.')
  }
  if (app.hasDecorator('apiVersions')) {
    throw new SetupError(
      'fastify-api-versions is already registered in this scope or one around it. Give each bundle a scope of its own.',
    )
  }
  const scope = new VersionedScope(app, options, Object.values(options.webhooks ?? {}), options.openapi?.servers ?? [])
  app.decorate('apiVersions', { openapi: createDocuments(scope, options).openapi, url: scope.url })
  registerPortal(app, scope, options)
  scope.versionRoutes()
}

/**
 * Versions every route that is registered after it, in its scope.
 *
 * @example
 * await app.register(apiVersions, { versions, defaultVersion: 'latest' })
 */
export const apiVersions: FastifyPluginAsync<ApiVersionsOptions> = fastifyPlugin(register, {
  name: 'fastify-api-versions',
  fastify: '^5.11.0',
})
