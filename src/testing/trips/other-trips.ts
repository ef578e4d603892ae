import type { Usage } from '../../history/checks/usage.js'
import { mentionsOf } from '../../history/owners.js'
import { keysOf, readRouteShape } from '../../history/routes/route.js'
import { Shapes } from '../../history/shapes.js'
import { callsFunction, DIRECTIONS, type Direction, stepsIn } from '../../history/steps/steps.js'
import type { DescribeOptions } from '../../openapi/options.js'
import type { VersionedApi } from '../../plugin/api.js'
import { referTo } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { valueTrip } from './schema-trip.js'
import type { Trip } from './trip.js'

/** The body of each webhook, on its way to the subscribers of the versions that have it. */
export function webhookTrips(api: VersionedApi): Trip[] {
  const { timeline } = api
  const migrations = api.migrations()
  const shapes = new Shapes(migrations.history.shapes.library)
  const stageOf = (name: string): number => timeline.stageOf(timeline.names.get(name)?.value as string)
  return Object.entries((api.options as DescribeOptions).webhooks ?? {}).flatMap(([name, { body, since, until }]) =>
    keysOf(readRouteShape({ body }, shapes).request).map((key) => {
      const trip = valueTrip(shapes.lookupAt(0)(key) as Schema, `the webhook ${name}`, 'down', migrations)
      const livesAt = (stage: number): boolean =>
        (since === undefined || stage <= stageOf(since)) && (until === undefined || stage >= stageOf(until))
      return Object.assign(trip, { livesAt })
    }),
  )
}

/**
 * The schemas that the bundle lists and that nothing else carries. Which way such data goes is not known, so it is each
 * way for which the changes have code.
 */
export function storedTrips(api: VersionedApi, webhooks: readonly Trip[], usage: Usage): Trip[] {
  const migrations = api.migrations()
  const { shapes, records, copies } = migrations.history
  const inWebhooks = shapes.reach(webhooks.flatMap((trip) => [...mentionsOf(trip.nodeAt(0))]))
  const hasCode = (id: string, direction: Direction): boolean =>
    records.some(({ entries }) =>
      entries
        .get(id)
        ?.some((entry) =>
          stepsIn(entry[direction]).some(
            (step) => callsFunction(step) || (entry.phase === 'converters' && step.op === 'later'),
          ),
        ),
    )
  return [...shapes.reach(api.otherIds())]
    .filter((id) => !inWebhooks.has(id) && !DIRECTIONS.some((direction) => usage.isInRoutes(id, direction)))
    .flatMap((id) =>
      DIRECTIONS.filter((way) => hasCode(id, way)).map((way) =>
        valueTrip(referTo(id), copies.nameOf(id), way, migrations),
      ),
    )
}
