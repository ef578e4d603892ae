import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { parameterNames } from '../../../history/routes/paths.js'
import type { Endpoint } from '../endpoint.js'
import { BEFORE_HANDLER, type Done, type Hook, type HookName, runHook } from '../hooks.js'
import type { RegisteredRoute } from '../registered-route.js'
import { isConverting, stateOf } from '../request-state.js'

/*
 * A pin is known only after routing. So where routes share an address, whichever the router picks runs the hooks and
 * handlers of the route that the version turns out to have.
 */

function answering(request: FastifyRequest, routed: RegisteredRoute): RegisteredRoute {
  return stateOf(request)?.endpoint?.route ?? routed
}

/**
 * Follows what later `onRoute` hooks make of a route's handler, so that the route that answers runs inside its own
 * wrappers, once, and inside no other route's. Fastify binds the handler as soon as those hooks have run.
 */
export function followHandler(route: RegisteredRoute, dispatches: boolean): void {
  type Handler = RouteOptions['handler']
  const dispatching = (handler: Handler): Handler =>
    function dispatch(request, reply) {
      const other = answering(request, route)
      const isOwn = (other.original ?? other) === (route.original ?? route)
      return (isOwn ? handler : other.handler).call(this, request, reply)
    }
  Object.defineProperty(route.options, 'handler', {
    enumerable: true,
    configurable: true,
    get: (): Handler => (dispatches ? dispatching(route.handler) : route.handler),
    set(wrapper: Handler): void {
      // An older address starts from the handler of its route in head, which the same hook has wrapped already.
      if (route.original?.handlerWrappers.has(String(wrapper))) return
      route.handlerWrappers.add(String(wrapper))
      route.handler = wrapper
    },
  })
}

export function dispatchErrors(route: RegisteredRoute): void {
  route.options.errorHandler = function dispatchError(error, request, reply) {
    const { errorHandler } = answering(request, route)
    if (errorHandler) return errorHandler.call(this, error, request, reply)
    // Fastify takes anything else that an error handler throws for the response, and what it rejects with for an error.
    if (error instanceof Error) throw error
    return Promise.reject(error)
  }
}

const PASS_PAYLOAD: readonly HookName[] = ['preParsing', 'preSerialization', 'onSend']

/** One hook that runs those of the route that answers, in any phase after `onRequest`. */
export function dispatchHook(routed: RegisteredRoute, name: HookName): Hook {
  return function dispatch(...args: unknown[]) {
    const done = args.pop() as Done
    const [request, reply] = args as [FastifyRequest, FastifyReply | undefined]
    const route = answering(request, routed)
    const waiting = [...route.ownHooks(name)]
    const passes = PASS_PAYLOAD.includes(name)
    const next: Done = (error, payload) => {
      if (passes && payload !== undefined) args[2] = payload
      const hook = waiting.shift()
      if (error || !hook) done(error, passes ? args[2] : undefined)
      else if (!BEFORE_HANDLER.includes(name) || !(reply?.sent || isConverting(request)))
        runHook(hook, route.scope, args, next)
    }
    next()
  }
}

/** Makes a request that was prepared for one endpoint look as it would had the router picked another. */
export function switchEndpoint(request: FastifyRequest, from: Endpoint, to: Endpoint): void {
  const { options, pattern, url, handler } = to.route
  const config = { ...options.config, url: pattern, method: options.method }
  const routeOptions = { ...request.routeOptions, url: pattern, schema: options.schema, handler, config }
  Object.defineProperty(request, 'routeOptions', { value: routeOptions, configurable: true })
  const params = request.params as Record<string, string>
  const values = parameterNames(from.route.url).map((name) => params[name])
  request.params = Object.fromEntries(parameterNames(url).map((name, index) => [name, values[index]]))
}
