import { own } from '../../schema/schema.js'
import type { RequestPart } from '../../versions/instruction.js'
import type { Route } from '../routes/route.js'
import { newerType, olderType, type RouteSchema, schemaFor } from './media.js'

/** What a stage calls a media type that some version has for a route's body. */
export function bodyTypeAt({ shapes }: Route, type: string, stage: number): string {
  const { body } = shapes.at(stage).request
  if (!body || own(body.schemas, type)) return type
  const bodies = shapes.values.map(({ request }) => request.body)
  const older = bodies.slice(bodies.indexOf(body)).find((each) => own(each?.schemas, type))
  return older ? newerType(older, body, type) : olderType(body, type)
}

/** The schema of a part at a stage, for the requests that some version sends with a media type. */
export function requestSchemaAt(route: Route, part: RequestPart, type: string, stage: number): RouteSchema | undefined {
  return schemaFor(route.shapes.at(stage).request[part], bodyTypeAt(route, type, stage))
}
