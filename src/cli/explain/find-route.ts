import { comparablePath, overlap, parameterNames, routingKey } from '../../history/routes/paths.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import type { VersionedApi } from '../../plugin/api.js'
import { didYouMean } from '../../suggest.js'
import { resolveVersion, type Scope } from '../load-app.js'
import { UsageError } from '../usage-error.js'

export interface Found {
  api: VersionedApi
  migration: RouteMigration
  version: string
}

interface Reading {
  api: VersionedApi
  migration: RouteMigration
  route: RouteMigration['route']
  /** What the typed path is taken to have before the route's own. */
  lead: string
  at: string | undefined
}

/** The route that answers in a version. The path is a pattern or a URL, as that version has it or else as head does. */
export function findRoute(scopes: readonly Scope[], method: string, typed: string, at: string | undefined): Found {
  const path = `/${typed.replace(/^(https?:\/\/[^/]*)?\/?|\?[^/]*=.*/g, '').replace(/\{(\w+)\}/g, ':$1')}`
  const label = `${method} ${path}`
  const all = scopes.flatMap(({ api }) =>
    api.routes().map(({ migration, lead }) => ({ api, migration, route: migration.route, lead })),
  )
  // With the version in the path, a URL may be typed with that part or without it.
  const readings = all.flatMap(({ api, lead, ...rest }): Reading[] => {
    const bare = { api, ...rest, lead: '', at }
    return lead === '' ? [bare] : [bare, { ...bare, lead, at: at ?? versionIn(path, lead, api) }]
  })
  const answers = (address: { method: string; path: string }, lead: string): boolean =>
    address.method === method && matches(lead + address.path, path)
  const everAnswers = readings.filter(({ route, lead }) => route.addresses.values.some((each) => answers(each, lead)))
  if (everAnswers.length === 0) {
    const labels = all.flatMap(({ route }) => route.addresses.values.map((each) => `${each.method} ${each.path}`))
    throw new UsageError(`No version has the route ${label}.${didYouMean(label, labels)}`)
  }

  const candidates = everAnswers.map(({ api, migration, route, lead, at }) => {
    const version = resolveVersion(api.versions, at)
    const address = route.addresses.at(api.timeline.stageOf(version))
    // The router prefers a static segment to a parameter, and any parameter to a wildcard.
    const vagueness = parameterNames(address.path).length + (address.path.endsWith('*') ? 100 : 0)
    return {
      api,
      migration,
      route,
      version,
      live: address.state === 'live',
      rank: (answers(address, lead) ? 0 : 1000) + vagueness,
    }
  })
  const [best] = candidates.filter(({ live }) => live).sort((a, b) => a.rank - b.rank)
  if (best) return best
  const [{ api, route, version }] = candidates as [(typeof candidates)[number]]
  const living = api.timeline.versions.filter(({ value }) => route.livesAt(api.timeline.stageOf(value)))
  throw new UsageError(`${label} does not exist in version ${version}. It does in: ${living.join(', ') || 'none'}.`)
}

function versionIn(path: string, lead: string, { negotiation }: VersionedApi): string | undefined {
  const parameter = negotiation.sources.find(({ kind }) => kind === 'path')?.name
  const segment = path.split('/')[lead.split('/').indexOf(`:${parameter}`)]
  return segment?.startsWith(':') ? undefined : segment
}

function matches(pattern: string, path: string): boolean {
  if (parameterNames(path).length === 0) return overlap(pattern, path)
  return routingKey(comparablePath(pattern)) === routingKey(comparablePath(path))
}
