import type { FastifyInstance, RouteOptions } from 'fastify'

/** The HTTP server is the one object that all scopes of an app share. */
const counts = new WeakMap<object, number>()

/** Adds a route that answers 404 and shows in no document, for what Fastify does with it at start-up. */
export function addHiddenRoute(scope: FastifyInstance, options: Partial<RouteOptions>): void {
  const count = (counts.get(scope.server) ?? 0) + 1
  counts.set(scope.server, count)
  scope.route({
    ...options,
    method: 'POST',
    url: `/.api-versions/${count}`,
    schema: { ...options.schema, hide: true },
    config: { ...options.config, apiVersions: false, [HIDDEN]: true } as RouteOptions['config'],
    handler: (_request, reply) => reply.callNotFound(),
  })
}

const HIDDEN = Symbol('fastify-api-versions.hidden')

export function isHidden({ config }: RouteOptions): boolean {
  return config !== undefined && HIDDEN in config
}
