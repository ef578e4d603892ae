import { cached } from '../../cached.js'
import { isUnlisted } from '../../changelog/audience.js'
import { unmarkedStreams } from '../../history/checks/unmarked-streams.js'
import type { History } from '../../history/history.js'
import type { Route, RouteSchema } from '../../history/routes/route.js'
import type { Shapes } from '../../history/shapes.js'
import type { Schema } from '../../schema/schema.js'
import { UNREADABLE } from '../../schema/standard/source.js'
import { refinementsOf } from '../../schema/standard/zod-judges.js'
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

type Test = (schema: RouteSchema) => boolean

/** A route that opts out of versions has said so, and is not among them. */
export function unguardedRoutes({ name, api }: Scope): Unguarded[] {
  const stages = api.timeline.released.map(({ value }) => api.timeline.stageOf(value))
  const reasons = new Map<Route, string>()
  const routes = api.routes().map(({ migration }) => migration.route)
  const { history } = api.migrations()
  const { shapes } = history
  const tests = {
    isOpaque: reachTest(shapes, (node) => UNREADABLE in node),
    isRefined: reachTest(shapes, (node) => refinementsOf(node).length > 0),
  }
  for (const stage of stages) {
    const addresses = new Map<string, Route>()
    for (const route of routes.filter((each) => !each.gone && each.livesAt(stage))) {
      const reason = reasonAt(route, stage, tests) ?? streamReason(route, stage, history)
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

function reasonAt(
  route: Route,
  stage: number,
  { isOpaque, isRefined }: Record<'isOpaque' | 'isRefined', Test>,
): string | undefined {
  const { notes, request, response } = route.shapes.at(stage)
  if (isUnlisted(notes)) return 'it is hidden from documents'
  const parts = [
    ...Object.entries(request),
    ...Object.entries(response).map(([status, media]) => [`${status} response`, media] as const),
  ]
  const where = (test: Test, among = parts): string =>
    new Intl.ListFormat('en').format(
      among.flatMap(([name, { schemas }]) => (Object.values(schemas).some(test) ? name : [])),
    )
  const foreign = where(({ key, raw }) => key === undefined && Object(raw) === raw)
  if (foreign) return `the schema of its ${foreign} cannot be read as JSON Schema`
  const opaque = where(isOpaque)
  if (opaque) return `a part of its ${opaque} cannot be read as JSON Schema`
  const refined = where(isRefined, Object.entries(request))
  if (refined)
    return `the lock cannot hold the refinements of its ${refined}, and a stricter one refuses old clients too`
  const hasNoBody = route.addresses.at(stage).method === 'HEAD'
  return Object.keys(response).length === 0 && !hasNoBody ? 'it has no response schema' : undefined
}

function streamReason(route: Route, stage: number, history: History): string | undefined {
  const stream = unmarkedStreams(route, history).find(({ change }) => change !== undefined && change < stage)
  return stream && `streamOf does not mark its ${stream.mediaType} response, so it is sent in head's shape`
}

/** Whether a route's schema leads to a node that `matches`. */
function reachTest(shapes: Shapes, matches: (node: Schema) => boolean): Test {
  const found = new Set<string>()
  for (const key of shapes.keys())
    visitSchemas(shapes.lookupAt(0)(key) ?? {}, (node) => void (matches(node) && found.add(key)))
  const known = new Map<string, boolean>()
  const reaches = (key: string): boolean => [...shapes.reach([key])].some((each) => found.has(each))
  return ({ key }) => key !== undefined && found.size > 0 && cached(known, key, () => reaches(key))
}
