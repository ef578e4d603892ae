import { cached } from '../../../cached.js'
import { keysOf, type Route } from '../../../history/routes/route.js'
import type { RouteMigration } from '../../../migration/routes/route-migration.js'
import { ROUTE_URL, routeUrlOf } from '../../../schema/markers/route-url.js'
import type { Fields } from '../../../versions/instruction.js'

/** The relation of each header's URL, by the header's name. `Link` has its own. */
export type LinkNames = ReadonlyMap<string, string | undefined>

const STANDARD: LinkNames = new Map([
  ['location', undefined],
  ['content-location', 'self'],
  ['link', undefined],
])

const known = new WeakMap<Route, LinkNames>()

export function linkNamesOf(route: Route | undefined): LinkNames {
  return route ? cached(known, route, () => new Map([...declaredLinkHeaders(route), ...STANDARD])) : STANDARD
}

/** Whether a route's responses say that they hold links. Those that a handler only sets cannot be seen. */
export function declaresLinks({ route, migrations }: RouteMigration): boolean {
  const { shapes, marked } = migrations.history
  const reached = [...shapes.reach(keysOf(route.shapes.at(0).response))]
  return reached.some((id) => marked.get(id)?.meaning.kind === ROUTE_URL) || declaredLinkHeaders(route).size > 0
}

/** Those that a route's responses list in `headers`, where documents read them. */
function declaredLinkHeaders(route: Route): LinkNames {
  const responses = Object.values((route.input.schema?.response ?? {}) as Record<string, Fields | undefined>)
  const headers = responses.flatMap((each) =>
    Object.entries((each?.headers ?? {}) as Record<string, Fields | undefined>),
  )
  return new Map(
    headers.flatMap(([name, header]) => {
      const meaning = routeUrlOf(header) ?? routeUrlOf(header?.schema)
      return meaning || STANDARD.has(name.toLowerCase()) ? [[name.toLowerCase(), meaning?.rel] as const] : []
    }),
  )
}
