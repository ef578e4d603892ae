import { code } from '../../history/edit/editor.js'
import type { History } from '../../history/history.js'
import { respellsAt } from '../../history/marked/respelling.js'
import type { Route } from '../../history/routes/route.js'
import type { Direction } from '../../history/steps/steps.js'
import type { MarkedValue } from '../../schema/markers/marked-value.js'
import type { Change } from '../../versions/timeline.js'

/** The marked values of a route's requests or responses that a change respells. */
export function respelledBy({ index }: Change, route: Route, direction: Direction, history: History): MarkedValue[] {
  return [...history.marked.values()].filter(
    ({ id }) =>
      respellsAt(history, id, { from: index, to: index + 1 }) &&
      [index, index + 1].every((stage) => history.uses(route, id, direction, stage)),
  )
}

export function markedLine({ id, meaning }: MarkedValue, { copies }: History): string {
  return `${code(meaning.kind)} migrates ${copies.nameOf(id, code)}.`
}
