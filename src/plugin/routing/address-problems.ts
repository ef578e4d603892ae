import { isDeepStrictEqual } from 'node:util'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { once } from '../../cached.js'
import { without } from '../../schema/schema.js'
import type { Negotiation } from '../version/negotiation.js'
import { ENDPOINTS, type Endpoint } from './endpoint.js'
import { type ListedRoute, listedPath, listRoutes } from './listing.js'
import type { RegisteredRoute } from './registered-route.js'
import type { VersionRouter } from './router.js'

/** What Fastify settles before a pin is known. */
const SETTLED: readonly (keyof RouteOptions)[] = [
  'bodyLimit',
  'handlerTimeout',
  'attachValidation',
  'schemaErrorFormatter',
]

/** What would give a request the wrong route, or a route without its own guards. The app must have started. */
export function addressProblems(app: FastifyInstance, router: VersionRouter, negotiation: Negotiation): string[] {
  const listed = once(() => listRoutes(app))
  const listedAt = ({ method, route }: Endpoint): ListedRoute[] =>
    listed().filter((each) => each.method === method && each.path === listedPath(route.url))
  const shared = router.shared().map((endpoints) => endpoints.filter(({ automatic }) => !automatic))
  return [
    ...shared.flatMap((endpoints) => clashes(endpoints, negotiation)),
    ...(negotiation.late ? shared : []).flatMap((endpoints) => pinProblems(endpoints, listedAt)),
    ...router.endpoints
      .filter((endpoint) => endpoint.varies && !endpoint.automatic)
      .flatMap((endpoint) => outranked(endpoint, listedAt(endpoint), router.name)),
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

function pinProblems(endpoints: readonly Endpoint[], listedAt: (endpoint: Endpoint) => ListedRoute[]): string[] {
  const [first, ...others] = endpoints.filter(({ handler }) => !handler.route.gone)
  if (!first || others.length === 0) return []
  const differIn = (read: (route: RegisteredRoute) => unknown): boolean =>
    others.some(({ route }) => !isDeepStrictEqual(read(route), read(first.route)))
  const situation = `Several routes share ${labelOf(first)}, and a function finds the version only after routing`
  // Other plugins wrap hooks in a closure for each route, so hooks are compared by their source.
  const settled = ({ options, declaredOnRequest }: RegisteredRoute): unknown[] => [
    SETTLED.map((name) => options[name]),
    declaredOnRequest.map(String),
  ]
  if (differIn(settled) || others.some(({ route }) => route.scope !== first.route.scope)) {
    return [`${situation}. Give them the same scope, onRequest hooks, ${SETTLED.join(', ')}.`]
  }
  // At such an address the plugin's hook is the route's only one, so any other is the scope's.
  if (listedAt(first).every(({ hooks }) => hooks.onRequest?.length === 1)) return []
  const guarding = ({ options }: RegisteredRoute): unknown[] => [
    without(options.config ?? {}, 'apiVersions', ENDPOINTS),
    options.schema?.security,
  ]
  if (differIn(guarding)) {
    return [
      `${situation}, so their scope's onRequest hooks could read the config of the wrong route. Give them the same config and schema.security, and put what differs in a preParsing or preHandler hook of each route.`,
    ]
  }
  first.route.scope.log.warn(
    `${situation}. Until then, their scope's onRequest hooks may see another route's schema and parameter names. A check on those belongs in preParsing or later.`,
  )
  return []
}

/** The router prefers the route with more constraints, and ours counts as one. */
function outranked(endpoint: Endpoint, routes: readonly ListedRoute[], ours: string): string[] {
  const rank = Object.keys(endpoint.route.constraints).length + 1
  const place = routes.findLastIndex(({ constraints }) => constraints.includes(ours) && constraints.length === rank)
  const rival = routes
    .slice(0, place)
    .find(({ constraints }) => !constraints.includes(ours) && constraints.length === rank)
  if (!rival) return []
  return [
    `${labelOf(endpoint)} would also take the requests of the route there with the constraint ${rival.constraints.join(', ')}, which the plugin does not know. Declare that route after the plugin and in its scope, with config: { apiVersions: false }.`,
  ]
}
