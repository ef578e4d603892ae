import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import { parameterNames } from '../history/paths.js'
import type { Door } from './door.js'
import { exchangeOf } from './exchange.js'
import { HOOKS, type Hook, type Hooks, type Mount } from './mount.js'
import type { Served } from './negotiation.js'

/*
 * A pin is known only after routing. So where routes share an address, whichever the router picks carries the hooks
 * and handlers of all, and runs those of the route that the version turns out to have.
 */

function answering(request: FastifyRequest, entry: Mount): Mount {
  return exchangeOf(request)?.door?.mount ?? entry
}

/** Must be called while the route is being declared, since Fastify binds the handler at once. */
export function dispatchHandlers(mount: Mount): void {
  mount.options.handler = function dispatch(request, reply) {
    return answering(request, mount).handler.call(this, request, reply)
  }
  mount.options.errorHandler = function dispatchError(error, request, reply) {
    const { errorHandler } = answering(request, mount)
    if (errorHandler) return errorHandler.call(this, error, request, reply)
    throw error
  }
}

/** The hooks of every mount at an address, each guarded so that it runs for its own route alone. */
export function guardedHooks(entry: Mount, mounts: readonly Mount[]): Hooks {
  const guard = (mount: Mount, hook: Hook): Hook =>
    function guarded(this: FastifyInstance, ...args: unknown[]) {
      const own = answering(args[0] as FastifyRequest, entry) === mount
      return own ? hook.apply(this, args as never[]) : (args.at(-1) as () => void)()
    }
  const later = HOOKS.filter((name) => name !== 'onRequest').map((name) => [
    name,
    mounts.flatMap((mount) => (mount.hooks?.[name] ?? []).map((hook) => guard(mount, hook))),
  ])
  return { ...Object.fromEntries(later), onRequest: entry.hooks?.onRequest }
}

/** Makes a request look as it would had the router picked `door`. */
export function enterThrough(door: Door, entry: Door, request: FastifyRequest): void {
  const { options, pattern, url } = door.mount
  const routeOptions = { ...request.routeOptions, url: pattern, schema: options.schema }
  routeOptions.config = { ...options.config, url: pattern, method: options.method }
  Object.defineProperty(request, 'routeOptions', { value: routeOptions })
  const params = request.params as Record<string, string>
  const values = parameterNames(entry.mount.url).map((name) => params[name])
  request.params = Object.fromEntries(parameterNames(url).map((name, index) => [name, values[index]]))
}

/** What Fastify settles before a pin is known. */
const SETTLED: readonly (keyof RouteOptions)[] = ['bodyLimit', 'attachValidation', 'schemaErrorFormatter']

export function sharedAddressProblems(doors: readonly Door[], versions: readonly Served[], late: boolean): string[] {
  const own = doors.filter((door) => !door.automatic)
  const [first] = own
  if (!first) return []
  const label = `${first.method} ${first.mount.url}`
  const problems: string[] = []
  const clash = versions.find(
    ({ stage }) => new Set(own.filter((door) => door.opensAt(stage)).map((door) => door.handler)).size > 1,
  )
  if (clash) {
    problems.push(
      `Two routes answer ${label} in version ${clash.version}. Take one away there with didntExist(), and tell older routes apart by their operationId.`,
    )
  }
  const [a, ...others] = own.filter((door) => !door.handler.route.gone).map((door) => door.mount)
  const differs = (b: Mount): boolean =>
    a !== undefined &&
    (a.scope !== b.scope ||
      SETTLED.some((name) => a.options[name] !== b.options[name]) ||
      a.declaredOnRequest.length !== b.declaredOnRequest.length ||
      a.declaredOnRequest.some((hook, index) => hook !== b.declaredOnRequest[index]))
  if (late && others.some(differs)) {
    problems.push(
      `Several routes share ${label}, and a function finds the version only after routing. Give them the same scope, onRequest hooks, ${SETTLED.join(', ')}.`,
    )
  }
  return problems
}
