import type { FastifyInstance, RouteOptions } from 'fastify'
import { without } from '../../schema/schema.js'
import { ENDPOINTS } from './endpoint.js'
import { HOOKS, hooksOf } from './hooks.js'

const HIDDEN = Symbol('fastify-api-versions.hidden')

/** The HTTP server is the one object that all scopes of an app share. */
const counts = new WeakMap<object, number>()

/**
 * Adds a route that answers 404 and shows in no document, for what Fastify does with it at start-up. The app's
 * `onRoute` hooks may insist on anything, so they are shown `model`, a route that they have accepted. A hook that
 * comes after them all then makes it the hidden route.
 */
export function addHiddenRoute(scope: FastifyInstance, options: Partial<RouteOptions>, model?: RouteOptions): void {
  const count = (counts.get(scope.server) ?? 0) + 1
  counts.set(scope.server, count)
  const url = `/.api-versions/${count}`
  const hidden: RouteOptions = {
    method: 'POST',
    url,
    validatorCompiler: undefined,
    serializerCompiler: undefined,
    errorHandler: undefined,
    constraints: undefined,
    handler: (_request, reply) => reply.callNotFound(),
    ...options,
    schema: { ...options.schema, hide: true },
  }
  const show = (shown: RouteOptions): void => {
    scope.route({
      ...shown,
      // Plugins push their hooks onto these lists.
      ...Object.fromEntries(HOOKS.filter((name) => shown[name]).map((name) => [name, hooksOf(shown, name)])),
      schema: { ...shown.schema, hide: true },
      config: {
        ...without(shown.config ?? {}, ENDPOINTS),
        apiVersions: false,
        [HIDDEN]: count,
      } as RouteOptions['config'],
      exposeHeadRoute: false,
      prefixTrailingSlash: 'slash',
    })
  }
  scope.addHook('onRoute', (route) => {
    if (numberOf(route) !== count) return
    const whole = route.prefix.replace(/\/$/, '') + url
    for (const name of HOOKS) Reflect.deleteProperty(route, name)
    Object.assign(route, hidden, { url: whole, path: whole })
  })
  try {
    show(model ?? hidden)
  } catch (error) {
    if (!model) throw error
    // A hook that wants no two routes alike.
    show({ ...model, url, schema: { ...model.schema, operationId: `apiVersions${count}` } })
  }
}

function numberOf({ config }: RouteOptions): number | undefined {
  return (config as { [HIDDEN]?: number } | undefined)?.[HIDDEN]
}

export function isHidden(options: RouteOptions): boolean {
  return numberOf(options) !== undefined
}
