import { cached } from '../../../cached.js'
import type { Route } from '../../../history/route.js'
import { routeUrlOf } from '../../../schema/route-url.js'
import type { Fields } from '../../../versions/instruction.js'

/** The relation of each header's URL, by the header's name. `Link` has its own. */
export type LinkNames = ReadonlyMap<string, string | undefined>

const STANDARD: LinkNames = new Map([
  ['location', undefined],
  ['content-location', 'self'],
  ['link', undefined],
])

const known = new WeakMap<Route, LinkNames>()

/** The standard headers with links, and those that a route's responses mark in `headers`, where documents read them. */
export function linkNamesOf(route: Route | undefined): LinkNames {
  if (!route) return STANDARD
  return cached(known, route, () => {
    const responses = Object.values((route.input.schema?.response ?? {}) as Record<string, Fields | undefined>)
    const marked = responses
      .flatMap((response) => Object.entries((response?.headers ?? {}) as Record<string, Fields | undefined>))
      .flatMap(([name, header]) => {
        const meaning = routeUrlOf(header) ?? routeUrlOf(header?.schema)
        return meaning ? [[name.toLowerCase(), meaning.rel] as const] : []
      })
    return new Map([...marked, ...STANDARD])
  })
}
