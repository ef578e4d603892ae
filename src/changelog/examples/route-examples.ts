import { code } from '../../history/edit/editor.js'
import { isSuccess, keysOf, type Route, statusKey } from '../../history/routes/route.js'
import { RouteMigration } from '../../migration/routes/route-migration.js'
import type { Entry } from '../../versions/entry.js'
import type { Instruction } from '../../versions/instruction.js'
import { type Crossing, focusesFor } from './crossing.js'
import type { Example } from './example.js'
import { type Exchange, requestBlocks, responseBlocks } from './messages.js'

const STATUSES = Array.from({ length: 400 }, (_, index) => 200 + index)

/** A route's request, and its responses, on both sides of a change. */
export function routeExamples(crossing: Crossing, route: Route, instructions: readonly Instruction[]): Example[] {
  const stages = [crossing.newer.index, crossing.older.index]
  if (route.gone || !stages.every((stage) => route.livesAt(stage))) return []
  const shapes = stages.map((stage) => route.shapes.at(stage))
  const secrets = crossing.secretsIn(
    shapes.flatMap(({ request, response }) => [...keysOf(request), ...keysOf(response)]),
    route,
  )
  if (!secrets) return []
  const migration = new RouteMigration(crossing.migrations, route)
  const exchange: Exchange = { crossing, migration, secrets, focuses: focusesFor(instructions) }
  const label = route.labelAt(crossing.newer.index)
  const isAbout = ({ method, path, schema }: Entry): boolean => schema !== undefined || `${method} ${path}` === label
  return [
    { label: 'Request', blocks: requestBlocks(exchange), isAbout },
    ...statusesOf(crossing, route).map((status) => ({
      label: `Response to ${code(label)}`,
      blocks: responseBlocks(exchange, status),
      isAbout,
    })),
  ]
}

/** One status for each response that the route declares, and those that the change names. */
function statusesOf({ migrations, newer }: Crossing, route: Route): number[] {
  const shape = route.shapes.at(newer.index)
  const changes = migrations.history.records[newer.index]?.statuses.get(route) ?? []
  const declared = Object.keys(shape.response).flatMap(
    (key) => STATUSES.find((status) => statusKey(shape, status) === key && (key !== 'default' || status >= 400)) ?? [],
  )
  const altered = STATUSES.filter((status) => changes.some((change) => change(status) !== status))
  // One older status may stand for every success, and then it does not tell which the route answers.
  const standsForAll = altered.filter(isSuccess).length >= STATUSES.filter(isSuccess).length - 1
  return [...new Set([...declared, ...altered.filter((status) => !(standsForAll && isSuccess(status)))])]
}
