import type { FastifyInstance, RouteOptions } from 'fastify'
import type { Address } from '../../history/routes/route.js'
import { without } from '../../schema/schema.js'
import type { Handler } from '../plans/handler.js'
import type { Endpoint } from './endpoint.js'
import { HOOKS } from './hooks.js'
import type { RegisteredRoute } from './registered-route.js'

/** A route that the plugin adds, for an address that head does not have. */
export interface OlderRoute {
  scope: FastifyInstance
  options: RouteOptions
  /** The whole URL, which may lie outside the scope's prefix. */
  url: string
  /** The method and path that instructions know. */
  address: Address
  handler: Handler
  /** The route whose hooks and handler it shares. */
  original?: RegisteredRoute
}

function distinct(addresses: readonly Address[]): Address[] {
  return [...new Map(addresses.map((each) => [`${each.method} ${each.path}`, each])).values()]
}

/** A route for each other address that some version has for these endpoints; with `both`, also with a last slash. */
export function olderRoutes(endpoints: readonly Endpoint[], routePath: string, both: boolean): OlderRoute[] {
  return endpoints.flatMap(({ route: original, handler, automatic }) => {
    const { input, addresses } = handler.route
    const older = addresses.values.filter(
      ({ state, method, path }) =>
        state === 'live' && (method !== input.method || path !== input.path) && (!automatic || method === 'GET'),
    )
    return distinct(older).flatMap((address) => {
      const { method, path } = address
      const schema = { ...input.schema, hide: true }
      const options: RouteOptions = {
        ...without(original.options, ...HOOKS, 'path'),
        ...handler.compilers?.own,
        method: automatic ? 'HEAD' : method,
        url: routePath,
        schema: method === 'GET' || method === 'HEAD' ? without(schema, 'body') : schema,
        constraints: original.constraints,
        handler: original.handler,
        errorHandler: original.errorHandler,
        prefixTrailingSlash: 'slash',
      }
      const paths = both && !path.endsWith('/') ? [path, `${path}/`] : [path]
      return paths.map((each) => ({
        scope: original.scope,
        options,
        url: original.lead + each,
        address,
        handler,
        original,
      }))
    })
  })
}

/** A route for each address of an endpoint that is gone. The plugin's hook answers for them. */
export function goneRoutes(scope: FastifyInstance, handler: Handler, lead: string): OlderRoute[] {
  return distinct(handler.route.addresses.values).flatMap((address) => {
    const url = lead + address.path
    const methods = address.method === 'GET' && exposesHeadRoutes(scope) ? ['GET', 'HEAD'] : [address.method]
    return methods.map((method) => {
      const options: RouteOptions = {
        method,
        url: url.startsWith(scope.prefix) ? url.slice(scope.prefix.length) : url,
        schema: { hide: true },
        prefixTrailingSlash: 'slash',
        handler: (_request, reply) => reply.callNotFound(),
      }
      return { scope, options, url, address, handler }
    })
  })
}

export function exposesHeadRoutes(scope: FastifyInstance): boolean {
  return (scope.initialConfig as { exposeHeadRoutes?: boolean }).exposeHeadRoutes ?? true
}
