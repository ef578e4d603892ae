import type { History } from '../../history/history.js'
import type { Route } from '../../history/routes/route.js'
import { changesUrls } from '../../history/routes/urls.js'
import type { Change } from '../../versions/timeline.js'

/** A change that a link in any response may pass. */
export interface LinkStep {
  change: string
  version: string
  /** The routes whose URLs it alters, as head has them. */
  routes: string[]
}

/** Nothing where every URL is as in head. */
export function linkSteps(history: History, crossed: readonly Change[]): LinkStep[] | undefined {
  const all = (history.routes ?? []).filter(({ gone }) => !gone)
  const steps = crossed.flatMap(({ index, name, version }) => {
    const lasting = all.filter((route) => route.livesAt(index) && route.livesAt(index + 1))
    // Converters of other methods are nearly always about the body.
    const alters = (route: Route): boolean =>
      route.addresses.at(index).path !== route.addresses.at(index + 1).path ||
      (route.input.method === 'GET' && changesUrls(history, [route], index))
    const routes = lasting.filter(alters).map((route) => route.labelAt(0))
    return routes.length > 0 ? [{ change: name, version, routes }] : []
  })
  return steps.length > 0 ? steps : undefined
}

const SHOWN = 3

export function linkLines(steps: readonly LinkStep[]): string[] {
  const lineOf = ({ change, version, routes }: LinkStep): string => {
    const more = routes.length > SHOWN ? ` and ${routes.length - SHOWN} more` : ''
    return `- ${change} (${version}): ${routes.slice(0, SHOWN).join(', ')}${more}`
  }
  return ['Location, Content-Location, Link and each routeUrl are spelled anew if they lead to:', ...steps.map(lineOf)]
}
