import { comparablePath, overlap, parameterNames, routingKey } from '../../history/paths.js'
import type { RouteMigration } from '../../migration/route-migration.js'
import type { VersionedApi } from '../../plugin/api.js'
import { didYouMean } from '../../suggest.js'
import { resolveVersion, type Scope } from '../load-app.js'
import { UsageError } from '../usage-error.js'

export interface Found {
  api: VersionedApi
  migration: RouteMigration
  version: string
}

/** The route that answers in a version. The path is a pattern or a URL, as that version has it or else as head does. */
export function findRoute(scopes: readonly Scope[], method: string, typed: string, at: string | undefined): Found {
  const path = `/${typed.replace(/^\/|\?[^/]*=.*/g, '').replace(/\{(\w+)\}/g, ':$1')}`
  const label = `${method} ${path}`
  const all = scopes.flatMap(({ api }) =>
    api.routes().map(({ migration }) => ({ api, migration, route: migration.route })),
  )
  const everAnswers = all.filter(({ route }) =>
    route.addresses.values.some((each) => each.method === method && matches(each.path, path)),
  )
  if (everAnswers.length === 0) {
    const labels = all.flatMap(({ route }) => route.addresses.values.map((each) => `${each.method} ${each.path}`))
    throw new UsageError(`No version has the route ${label}.${didYouMean(label, labels)}`)
  }

  const candidates = everAnswers.map(({ api, migration, route }) => {
    const version = resolveVersion(api.versions, at)
    const address = route.addresses.at(api.timeline.stageOf(version))
    const answersHere = address.method === method && matches(address.path, path)
    // The router prefers a static segment to a parameter, and any parameter to a wildcard.
    const vagueness = parameterNames(address.path).length + (address.path.endsWith('*') ? 100 : 0)
    return {
      api,
      migration,
      route,
      version,
      live: address.state === 'live',
      rank: (answersHere ? 0 : 1000) + vagueness,
    }
  })
  const [best] = candidates.filter(({ live }) => live).sort((a, b) => a.rank - b.rank)
  if (best) return best
  const [{ api, route, version }] = candidates as [(typeof candidates)[number]]
  const living = api.timeline.versions.filter(({ value }) => route.livesAt(api.timeline.stageOf(value)))
  throw new UsageError(`${label} does not exist in version ${version}. It does in: ${living.join(', ') || 'none'}.`)
}

function matches(pattern: string, path: string): boolean {
  if (parameterNames(path).length === 0) return overlap(pattern, path)
  return routingKey(comparablePath(pattern)) === routingKey(comparablePath(path))
}
