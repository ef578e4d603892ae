import { sameJson } from '../../schema/schema.js'
import type { History } from '../history.js'
import type { Media } from '../messages/media.js'
import { stylesOf } from '../messages/styles.js'
import { keysOf, type Route } from './route.js'

/** Whether a change can alter how the URLs of some routes are spelled. */
export function changesUrls(history: History, routes: readonly Route[], index: number): boolean {
  const moves = ({ addresses }: Route): boolean => {
    const [newer, older] = [addresses.at(index), addresses.at(index + 1)]
    return newer.path !== older.path || newer.state !== older.state
  }
  return routes.some(moves) || changesParameters(history, routes, index)
}

/** Whether a change can alter what a path or a query tells some routes. */
export function changesParameters(history: History, routes: readonly Route[], index: number): boolean {
  const converters = history.records[index]?.converters ?? []
  if (converters.some(({ direction, route }) => direction === 'up' && (!route || routes.includes(route)))) return true
  const stylesAt = ({ shapes }: Route, stage: number): unknown => stylesOf(shapes.at(stage))
  if (routes.some((route) => !sameJson(stylesAt(route, index), stylesAt(route, index + 1)))) return true
  const partsAt = (stage: number): (Media | undefined)[] =>
    routes.map(({ shapes }) => shapes.at(stage).request).flatMap(({ params, querystring }) => [params, querystring])
  const [newer, older] = [partsAt(index), partsAt(index + 1)]
  if (newer.some((media, place) => media !== older[place])) return true
  return history.changesReaching(newer.flatMap((media) => keysOf({ media }))).includes(index)
}
