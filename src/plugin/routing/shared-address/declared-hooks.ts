import type { FastifyInstance, RouteOptions } from 'fastify'
import { cached } from '../../../cached.js'
import type { Hook } from '../hooks.js'

/**
 * An earlier plugin's `onRoute` hook may wrap a route's hooks before ours sees them, so they are noted where the app
 * declares the route. Returns a function that gives the `onRequest` hooks of the route that is being declared.
 */
export function watchDeclaredHooks(app: FastifyInstance): () => readonly Hook[] | undefined {
  const methods = app as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>
  // Routes may share a list, and plugins push onto it.
  const lists = new WeakMap<object, Hook[]>()
  let declaring: Hook[] | undefined
  for (const name of ['route', 'all', ...app.supportedMethods.map((method) => method.toLowerCase())]) {
    const declare = methods[name]
    if (!declare) continue
    methods[name] = function declareRoute(...args) {
      const { onRequest } = Object(args[name === 'route' ? 0 : 1]) as RouteOptions
      const outer = declaring
      declaring = Array.isArray(onRequest)
        ? cached(lists, onRequest, () => [...onRequest])
        : onRequest
          ? [onRequest]
          : []
      try {
        return declare.apply(this, args)
      } finally {
        declaring = outer
      }
    }
  }
  return () => declaring
}
