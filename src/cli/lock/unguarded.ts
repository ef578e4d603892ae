import { cached } from '../../cached.js'
import { isUnlisted } from '../../changelog/audience.js'
import type { Route, RouteSchema } from '../../history/route.js'
import type { Shapes } from '../../history/shapes.js'
import { UNREADABLE } from '../../schema/standard/source.js'
import { visitSchemas } from '../../schema/walk.js'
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
  const isOpaque = opaqueTest(api.migrations().history.shapes)
  for (const stage of stages) {
    const addresses = new Map<string, Route>()
    for (const route of routes.filter((each) => !each.gone && each.livesAt(stage))) {
      const reason = reasonAt(route, stage, isOpaque)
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

function reasonAt(route: Route, stage: number, isOpaque: (key: string) => boolean): string | undefined {
  const { notes, request, response } = route.shapes.at(stage)
  if (isUnlisted(notes)) return 'it is hidden from documents'
  const parts = [
    ...Object.entries(request),
    ...Object.entries(response).map(([status, media]) => [`${status} response`, media] as const),
  ]
  const where = (test: (schema: RouteSchema) => boolean): string =>
    new Intl.ListFormat('en').format(
      parts.flatMap(([name, { schemas }]) => (Object.values(schemas).some(test) ? name : [])),
    )
  const foreign = where(({ key, raw }) => key === undefined && Object(raw) === raw)
  if (foreign) return `the schema of its ${foreign} cannot be read as JSON Schema`
  const opaque = where(({ key }) => key !== undefined && isOpaque(key))
  if (opaque) return `a part of its ${opaque} cannot be read as JSON Schema`
  const hasNoBody = route.addresses.at(stage).method === 'HEAD'
  return Object.keys(response).length === 0 && !hasNoBody ? 'it has no response schema' : undefined
}

/** Whether a schema leads to something that only code can judge, such as `z.custom()`. */
function opaqueTest(shapes: Shapes): (key: string) => boolean {
  const opaque = new Set<string>()
  for (const key of shapes.keys())
    visitSchemas(shapes.lookupAt(0)(key) ?? {}, (node) => void (UNREADABLE in node && opaque.add(key)))
  const known = new Map<string, boolean>()
  return (key) => opaque.size > 0 && cached(known, key, () => [...shapes.reach([key])].some((each) => opaque.has(each)))
}
