import { isDeepStrictEqual } from 'node:util'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { once } from '../../../cached.js'
import type { Negotiation } from '../../version/negotiation.js'
import type { Endpoint } from '../endpoint.js'
import { CONFIG_READ_BY } from '../known-plugins.js'
import { type ListedRoute, listRoutes } from '../listing.js'
import type { RegisteredRoute } from '../registered-route.js'
import type { VersionRouter } from '../router.js'
import { differingConfig, hooksBeforePin, onRequestHooks } from './common-hooks.js'

/** What Fastify settles before a pin is known. */
const SETTLED: readonly (keyof RouteOptions)[] = [
  'bodyLimit',
  'handlerTimeout',
  'attachValidation',
  'schemaErrorFormatter',
]

interface Listing {
  own: ListedRoute | undefined
  /** With the other routes at its method and path. */
  atAddress: ListedRoute[]
}

/** What would give a request the wrong route, or a route without its own guards. The app must have started. */
export function addressProblems(app: FastifyInstance, router: VersionRouter, negotiation: Negotiation): string[] {
  const listed = once(() => listRoutes(app))
  // Its constraint tells a route from all others, however the router has respelled its path.
  const listingOf = ({ method, route }: Endpoint): Listing => {
    const value = route.options.constraints?.[router.name]
    const own = listed().find((each) => value && each.method === method && each.constraints[router.name] === value)
    return { own, atAddress: listed().filter((each) => each.method === method && each.path === own?.path) }
  }
  const shared = router.shared().map((endpoints) => endpoints.filter(({ automatic }) => !automatic))
  return [
    ...shared.flatMap((endpoints) => clashes(endpoints, negotiation)),
    ...(negotiation.late ? shared : []).flatMap((endpoints) => pinProblems(endpoints, listingOf)),
    ...router.endpoints
      .filter((endpoint) => endpoint.varies && !endpoint.automatic)
      .flatMap((endpoint) => outranked(endpoint, listingOf(endpoint), router.name)),
  ]
}

function labelOf({ method, route }: Endpoint): string {
  return `${method} ${route.url}`
}

function clashes(endpoints: readonly Endpoint[], { served }: Negotiation): string[] {
  const clash = served.find(
    ({ stage }) => new Set(endpoints.filter((each) => each.answersAt(stage)).map(({ handler }) => handler)).size > 1,
  )
  if (!clash) return []
  return [
    `Two routes answer ${labelOf(endpoints[0] as Endpoint)} in version ${clash.version}. Take one away there with didntExist(), and tell older routes apart by their operationId.`,
  ]
}

function pinProblems(endpoints: readonly Endpoint[], listingOf: (endpoint: Endpoint) => Listing): string[] {
  const [first, ...others] = endpoints.filter(({ handler }) => !handler.route.gone)
  if (!first || others.length === 0) return []
  const differIn = (read: (route: RegisteredRoute) => unknown): boolean =>
    others.some(({ route }) => !isDeepStrictEqual(read(route), read(first.route)))
  const situation = `Several routes share ${labelOf(first)}, and a function finds the version only after routing`
  const settled = ({ options, declaredOnRequest }: RegisteredRoute): unknown[] => [
    SETTLED.map((name) => options[name]),
    declaredOnRequest,
  ]
  if (differIn(settled) || others.some(({ route }) => route.scope !== first.route.scope)) {
    return [
      `${situation}. Give them the same scope, onRequest hooks, ${SETTLED.join(', ')}. A guard that differs belongs in preParsing or later.`,
    ]
  }
  const { log } = first.route.scope
  const hooks = onRequestHooks(first.route)
  if (hooksBeforePin(first).some(({ hook }, index) => hook !== hooks[index]?.hook)) {
    log.warn(`${situation}. So the onRequest hooks that they share run ahead of those that each has for itself.`)
  }
  // At such an address the plugin's hook is the route's only one, so those before it are the scope's.
  const reads = listingOf(first)
    .own?.hooks.onRequest?.slice(0, -1)
    .map((name) => CONFIG_READ_BY.get(name))
  const known = reads?.every((keys) => keys !== undefined) ? reads.flat() : undefined
  const differing = differingConfig([first, ...others].map(({ route }) => route))
  const misread = known
    ? differing.some((key) => known.includes(key as string))
    : differing.length > 0 || differIn(({ options }) => options.schema?.security)
  if (misread) {
    return [
      `${situation}, so their scope's onRequest hooks could read the config of the wrong route. Give them the same config and schema.security, and put what differs in a preParsing or preHandler hook of each route.`,
    ]
  }
  if (known) return []
  log.warn(
    `${situation}. Until then, their scope's onRequest hooks may see another route's schema and parameter names. A check on those belongs in preParsing or later.`,
  )
  return []
}

/** The router prefers the route with more constraints, and ours counts as one. */
function outranked(endpoint: Endpoint, { own, atAddress }: Listing, ours: string): string[] {
  const rank = Object.keys(endpoint.route.constraints).length + 1
  if (!own) {
    endpoint.route.scope.log.warn(`printRoutes does not show ${labelOf(endpoint)}, so its constraints are unchecked.`)
    return []
  }
  const rival = atAddress
    .slice(0, atAddress.indexOf(own))
    .map(({ constraints }) => Object.keys(constraints))
    .find((names) => !names.includes(ours) && names.length === rank)
  if (!rival) return []
  return [
    `${labelOf(endpoint)} would also take the requests of the route there with the constraint ${rival.join(', ')}, which the plugin does not know. Declare that route after the plugin and in its scope, with config: { apiVersions: false }.`,
  ]
}
