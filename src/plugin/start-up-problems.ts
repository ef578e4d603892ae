import type { FastifyInstance, RouteOptions } from 'fastify'
import { routeProblems } from '../history/checks/route-problems.js'
import type { History } from '../history/history.js'
import { endpointOf, targetOf } from '../history/kinds/index.js'
import { comparablePath, routingKey } from '../history/routes/paths.js'
import { streamProblems } from '../history/routes/streams.js'
import { namesIn, writtenId } from '../schema/written.js'
import type { Instruction } from '../versions/instruction.js'
import { retirementProblems } from '../versions/retirement.js'
import type { Exclusion } from './options.js'
import { missingParsers } from './request/body/older-types.js'
import type { EarlierRoutes, MissedRoute } from './routing/earlier-routes.js'
import type { RouteRegistry } from './routing/registry.js'
import type { VersionRouter } from './routing/router.js'
import { addressProblems } from './routing/shared-address/problems.js'
import type { Negotiation } from './version/negotiation.js'

export interface StartedScope {
  app: FastifyInstance
  history: History
  negotiation: Negotiation
  router: VersionRouter
  registry: RouteRegistry
  earlier: EarlierRoutes
  isExcluded: Exclusion
}

const AWAIT = 'Await app.register(apiVersions) first.'

/** Every mistake in a scope's options, changes and routes. */
export function startUpProblems(scope: StartedScope): string[] {
  const { app, history, negotiation, router, registry } = scope
  return [
    ...history.timeline.problems,
    ...negotiation.problems,
    ...missedRoutes(scope),
    ...missingParameter(scope),
    ...history.problems,
    ...routeProblems(history, (method, path) => whyUnknown(scope, method, path)),
    ...registry.handlers.flatMap(({ route }) => streamProblems(route)),
    ...[...registry.declared].flatMap(([{ route }, { scope }]) => missingParsers(route, scope)),
    ...addressProblems(app, router, negotiation),
    ...registry.handlers.flatMap(({ route, config }) => retirementProblems(route.labelAt(0), config)),
  ]
}

/** Where no change reaches such a route, it still gives every client the right answer. */
function missedRoutes({ app, history, registry, earlier, isExcluded }: StartedScope): string[] {
  const { changes } = history.timeline
  const missed = earlier.missed().filter(({ method, url, options }) => {
    const route = options ?? ({ method, url, config: {}, schema: {} } as RouteOptions)
    return route.config?.apiVersions !== false && !isExcluded(url, route)
  })
  const instructions = changes.flatMap((change) => change.instructions)
  const reached = missed.filter((route) => instructions.some((each) => mayReach(each, route, app)))
  const problem = (routes: readonly MissedRoute[]): string =>
    `The plugin had not run when ${[...new Set(routes.map(({ method, url }) => `${method} ${url}`))].join(', ')} came to be declared, so no version applies there. ${AWAIT} What is to stay unversioned belongs in \`exclude\`.`
  if (reached.length > 0) return [problem(reached)]
  if (missed.length > 0) app.log.warn(problem(missed))
  const skipped =
    earlier.any && registry.declared.size === 0 && changes.some((change) => change.instructions.length > 0)
  return skipped ? [`Every route was registered before the plugin, so none is versioned. ${AWAIT}`] : []
}

/** An instruction that is aimed at such a route finds none, which is a problem of its own. */
function mayReach(instruction: Instruction, { options }: MissedRoute, app: FastifyInstance): boolean {
  if (endpointOf(instruction)) return false
  const target = targetOf(instruction)
  if (!options || !target || !('schemas' in target)) return true
  const names = target.schemas.map(writtenId)
  const used = namesIn(options.schema, Object.values(app.getSchemas()))
  return names.some((name) => typeof name !== 'string' || used.has(name))
}

function missingParameter({ negotiation, registry }: StartedScope): string[] {
  const [source, ...others] = negotiation.sources
  const routes = [...registry.declared.values()]
  const alone = source?.kind === 'path' && others.length === 0 && !negotiation.hasReaders
  if (!alone || routes.length === 0 || routes.some(({ lead }) => lead !== '')) return []
  return [`No route has the parameter that fromPath reads. Register the routes under the prefix "/:${source.name}".`]
}

/** Why the app has a route that the history cannot see, if it does. */
function whyUnknown({ app, router }: StartedScope, method: string, path: string): string | undefined {
  const label = `${method} ${path}`
  const same = (route: RouteOptions): boolean =>
    [route.method].flat().includes(method) && comparablePath(route.url) === comparablePath(path)
  if (router.unversioned.some(same)) {
    return `${label} is unversioned. Take it out of \`exclude\`, or remove its apiVersions: false.`
  }
  const ours = router.endpoints.some(
    (each) => each.method === method && routingKey(each.route.url) === routingKey(path),
  )
  if (ours || !app.hasRoute({ method, url: path })) return undefined
  return `${label} was registered before the plugin, or outside its scope. ${AWAIT}`
}
