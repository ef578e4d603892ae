import { isDeepStrictEqual } from 'node:util'
import { without } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import { ENDPOINTS, type Endpoint } from '../endpoint.js'
import type { Hook } from '../hooks.js'
import { isTracingWrapper } from '../known-plugins.js'
import type { RegisteredRoute } from '../registered-route.js'

/** One of a route's `onRequest` hooks. */
export interface RouteHook {
  hook: Hook
  /** What it comes to: the declared hook, if it only traces that. */
  identity: Hook
}

export function onRequestHooks(route: RegisteredRoute): RouteHook[] {
  const hooks = route.ownHooks('onRequest')
  const wrappers = hooks.filter(isTracingWrapper)
  const inside = wrappers.length === route.declaredOnRequest.length ? route.declaredOnRequest : []
  return hooks.map((hook) => ({ hook, identity: inside[wrappers.indexOf(hook)] ?? hook }))
}

/** The routes that may answer at an endpoint's address. */
export function rivalsOf({ neighbours }: Endpoint): RegisteredRoute[] {
  return neighbours.filter(({ handler }) => !handler.route.gone).map(({ route }) => route)
}

/** The keys of the config in which routes differ. */
export function differingConfig(routes: readonly RegisteredRoute[]): (string | symbol)[] {
  const configs = routes.map(({ options }) => without(options.config ?? {}, 'apiVersions', ENDPOINTS) as Fields)
  const differs = (key: string | symbol): boolean =>
    configs.some((config) => !isDeepStrictEqual(config[key as string], configs[0]?.[key as string]))
  return [...new Set(configs.flatMap(Reflect.ownKeys))].filter(differs)
}

/**
 * The hooks of a route that run before the pin is asked, because every route at its address has them. They keep their
 * place behind a hook of the route's own, unless that may have been made from a config that the other routes lack.
 */
export function hooksBeforePin(endpoint: Endpoint): RouteHook[] {
  const rivals = rivalsOf(endpoint)
  const lists = rivals.map(onRequestHooks)
  const isCommon = ({ identity }: RouteHook): boolean =>
    lists.every((list) => list.some((each) => each.identity === identity))
  const hooks = onRequestHooks(endpoint.route)
  const firstOwn = hooks.findIndex((hook) => !isCommon(hook))
  return firstOwn === -1 || differingConfig(rivals).length > 0 ? hooks.filter(isCommon) : hooks.slice(0, firstOwn)
}
