import { type RouteShape, readRouteShape } from '../../history/routes/route.js'
import type { DescribeOptions } from '../../openapi/options.js'
import type { VersionedApi } from '../../plugin/api.js'
import type { Fields } from '../../versions/instruction.js'
import { addressOf } from './promised.js'

/** What stands behind each operation of a version's contract. */
export function shapesByAddress(api: VersionedApi, version: string): Map<string, RouteShape> {
  const stage = api.timeline.stageOf(version)
  const shapes = new Map<string, RouteShape>()
  for (const { route } of api.routes().map(({ migration }) => migration)) {
    const label = route.labelAt(stage)
    // A route whose last parameter is optional is two operations.
    const labels = [label, label.replace(/\/:[^/]+\?\/?$/, '').replace(/^\S+ $/, '$&/')]
    if (route.livesAt(stage)) for (const each of labels) shapes.set(addressOf(each), route.shapes.at(stage))
  }
  for (const [name, { method = 'POST', ...schema }] of Object.entries(
    (api.options as DescribeOptions).webhooks ?? {},
  )) {
    const shape = readRouteShape(schema as Fields, api.migrations().history.shapes)
    shapes.set(addressOf(`webhook ${method.toUpperCase()} ${name}`), shape)
  }
  return shapes
}
