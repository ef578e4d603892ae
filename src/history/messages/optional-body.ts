import { acceptsNull } from '../../schema/inspect.js'
import type { Route } from '../routes/route.js'
import type { Shapes } from '../shapes.js'

/** Whether a request may come without a body. Where nothing says so, it may if both its version and head let it. */
export function isBodyOptional(route: Route, stage: number, shapes: Shapes): boolean {
  const { optionalBody } = route.shapes.at(stage).notes
  if (typeof optionalBody === 'boolean') return optionalBody
  return passesWithoutBody(route, stage, shapes) && passesWithoutBody(route, 0, shapes)
}

/** Fastify validates an absent body as `null`, and not at all where it picks the schema by the media type. */
export function passesWithoutBody(route: Route, stage: number, shapes: Shapes): boolean {
  const schema = route.shapes.at(stage).request.body?.schemas['']
  const lookup = shapes.lookupAt(stage)
  return !schema || (schema.key !== undefined && acceptsNull(lookup(schema.key) ?? {}, lookup))
}

/** Whether requests with no body are among those to try: the body is optional, and some version says whether it is. */
export function mayLackBody(route: Route, stage: number, shapes: Shapes): boolean {
  return route.says('optionalBody') && isBodyOptional(route, stage, shapes)
}
