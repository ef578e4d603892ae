import type { FastifyReply, FastifyRequest } from 'fastify'
import { parameterNames } from '../../history/paths.js'
import type { Endpoint } from './endpoint.js'
import { type Done, type Hook, type HookName, runHook } from './hooks.js'
import type { RegisteredRoute } from './registered-route.js'
import { stateOf } from './request-state.js'

/*
 * A pin is known only after routing. So where routes share an address, whichever the router picks runs the hooks and
 * handlers of the route that the version turns out to have.
 */

function answering(request: FastifyRequest, routed: RegisteredRoute): RegisteredRoute {
  return stateOf(request)?.endpoint?.route ?? routed
}

/** Must be called while the route is being declared, since Fastify binds the handler at once. */
export function dispatchHandlers(route: RegisteredRoute): void {
  route.options.handler = function dispatch(request, reply) {
    return answering(request, route).handler.call(this, request, reply)
  }
  route.options.errorHandler = function dispatchError(error, request, reply) {
    const { errorHandler } = answering(request, route)
    if (errorHandler) return errorHandler.call(this, error, request, reply)
    throw error
  }
}

const PASS_PAYLOAD: readonly HookName[] = ['preParsing', 'preSerialization', 'onSend']
const STOP_WHEN_SENT: readonly HookName[] = ['preParsing', 'preValidation', 'preHandler']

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
      else if (!reply?.sent || !STOP_WHEN_SENT.includes(name)) runHook(hook, route.scope, args, next)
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
