// Brings `tags`, `summary` and `hide` to the type of a route's schema.
import type {} from '@fastify/swagger'
import type { FastifyInstance, FastifyPluginAsync, FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { isBundle } from '../engine.js'
import { reportProblems, SetupError } from '../errors.js'
import { createDocuments } from '../openapi/index.js'
import { registerPortal } from '../portal/index.js'
import { CALLER } from '../versions/ambient.js'
import { apisOf } from './api.js'
import { primeCompilers } from './compilers.js'
import { EXCHANGE, exchangeOf } from './exchange.js'
import type { Served } from './negotiation.js'
import type { ApiVersionsOptions, RouteVersionOptions } from './options.js'
import { VersionedScope } from './scope.js'
import { sendingHook } from './sending.js'

declare module 'fastify' {
  interface FastifyInstance {
    apiVersions: Pick<ReturnType<typeof createDocuments>, 'openapi'>
  }
  interface FastifyRequest {
    /** The version served. It is undefined on unversioned routes, and until a pin has been looked up. */
    readonly apiVersion: string
  }
  interface FastifyContextConfig {
    /** `false` makes the route unversioned. */
    apiVersions?: false | RouteVersionOptions
  }
}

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
  const scope = new VersionedScope(app, options)
  const { admission } = scope
  const served = (request: FastifyRequest): Served | undefined =>
    (exchangeOf(request) ?? admission.preview(request).exchange)?.served
  primeCompilers(app, `/.api-versions/${apisOf(app).push(scope)}`)
  app.decorate('apiVersions', { openapi: createDocuments(scope, options).openapi })
  app.decorateRequest(EXCHANGE, null)
  app.decorateRequest('apiVersion', {
    getter() {
      return served(this)?.version as string
    },
  })
  app.decorateRequest(CALLER, {
    getter() {
      return served(this)
    },
  })
  registerPortal(app, scope, options)
  app.addHook('onRoute', function addRoute(route) {
    scope.addRoute(this, route)
  })
  app.addHook('onSend', sendingHook(admission, scope.stamp))
  app.addHook('onReady', async () => {
    reportProblems(scope.problems())
    if (options.warm) scope.warm()
  })
}

/**
 * Versions every route that is registered after it, in its scope.
 *
 * @example
 * await app.register(apiVersions, { versions, defaultVersion: 'latest' })
 */
export const apiVersions: FastifyPluginAsync<ApiVersionsOptions> = fastifyPlugin(register, {
  name: 'fastify-api-versions',
  fastify: '^5.12.0',
})
