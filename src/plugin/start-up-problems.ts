import type { FastifyInstance, RouteOptions } from 'fastify'
import type { History } from '../history/history.js'
import { comparablePath, routingKey } from '../history/paths.js'
import { routeProblems } from '../history/route-problems.js'
import { retirementProblems } from '../versions/retirement.js'
import type { Exclusion } from './options.js'
import { addressProblems } from './routing/address-problems.js'
import type { EarlierRoutes } from './routing/earlier-routes.js'
import type { RouteRegistry } from './routing/registry.js'
import type { VersionRouter } from './routing/router.js'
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
    ...addressProblems(app, router, negotiation),
    ...registry.handlers.flatMap(({ route, config }) => retirementProblems(route.labelAt(0), config)),
  ]
}

/** Until there is a change, such routes still give every client the right answer. */
function missedRoutes({ app, history, registry, earlier, isExcluded }: StartedScope): string[] {
  const { changes } = history.timeline
  const missed = earlier.missed(isExcluded)
  if (missed.length > 0) {
    const problem = `The plugin had not run when ${missed.join(', ')} came to be declared, so no version applies there. ${AWAIT} What is to stay unversioned belongs in \`exclude\`.`
    if (changes.length > 0) return [problem]
    app.log.warn(problem)
  }
  const skipped =
    earlier.any && registry.declared.size === 0 && changes.some((change) => change.instructions.length > 0)
  return skipped ? [`Every route was registered before the plugin, so none is versioned. ${AWAIT}`] : []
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
