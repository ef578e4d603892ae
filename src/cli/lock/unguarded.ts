import { isUnlisted } from '../../changelog/audience.js'
import type { Media, Route } from '../../history/route.js'
import type { Scope } from '../load-app.js'
import { addressOf } from './promised.js'

/** A route of which the lock holds nothing, or not all. */
export interface Unguarded {
  scope?: string
  method: string
  path: string
  reason: string
}

/** A route that opts out of versions has said so, and is not among them. */
export function unguardedRoutes({ name, api }: Scope): Unguarded[] {
  const stages = api.timeline.released.map(({ value }) => api.timeline.stageOf(value))
  const reasons = new Map<Route, string>()
  const routes = api.routes().map(({ migration }) => migration.route)
  for (const stage of stages) {
    const addresses = new Map<string, Route>()
    for (const route of routes.filter((each) => !each.gone && each.livesAt(stage))) {
      const reason = reasonAt(route, stage)
      if (reason && !reasons.has(route)) reasons.set(route, reason)
      if (isUnlisted(route.shapes.at(stage).notes)) continue
      const address = addressOf(route.labelAt(stage))
      const earlier = addresses.get(address)
      if (earlier) reasons.set(earlier, 'a later route with the same address takes its place in the contract')
      addresses.set(address, route)
    }
  }
  return [...reasons]
    .map(([{ input }, reason]) => ({
      ...(name !== '' && { scope: name }),
      method: input.method,
      path: input.path,
      reason,
    }))
    .sort((a, b) => (`${a.path} ${a.method}` < `${b.path} ${b.method}` ? -1 : 1))
}

function reasonAt(route: Route, stage: number): string | undefined {
  const { notes, request, response } = route.shapes.at(stage)
  if (isUnlisted(notes)) return 'it is hidden from documents'
  const isForeign = ([, { schemas }]: [string, Media]): boolean =>
    Object.values(schemas).some(
      ({ key, raw }) => key === undefined && typeof Object(raw).valueOf() !== 'boolean' && raw,
    )
  const parts = [
    ...Object.entries(request)
      .filter(isForeign)
      .map(([part]) => part),
    ...Object.entries(response)
      .filter(isForeign)
      .map(([status]) => `${status} response`),
  ]
  if (parts.length > 0)
    return `the schema of its ${new Intl.ListFormat('en').format(parts)} cannot be read as JSON Schema`
  const hasNoBody = route.addresses.at(stage).method === 'HEAD'
  return Object.keys(response).length === 0 && !hasNoBody ? 'it has no response schema' : undefined
}
