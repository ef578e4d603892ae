import { SetupError } from '../../errors.js'
import { markValue } from './marked-value.js'
import { type Meaning, markerOf } from './markers.js'

export interface RouteUrlOptions {
  /** Its relation, as in a `Link` header. With `'self'`, a copy of `request.url` is known to be one. */
  rel?: string
}

export interface RouteUrlMeaning extends Meaning, RouteUrlOptions {}

export const ROUTE_URL = 'routeUrl'

/**
 * Says that a text, or each text in a list, is a URL of one of the app's routes. Each client then gets and sends it as
 * its own version spells it. Use the result: `schema` itself stays unmarked.
 *
 * @example
 * const Page = Type.Object({ data: Type.Array(Payment), next: Type.Optional(routeUrl(Type.String())) })
 */
export function routeUrl<Text extends object>(schema: Text, { rel }: RouteUrlOptions = {}): Text {
  if (rel !== undefined && typeof rel !== 'string')
    throw new SetupError("The `rel` of routeUrl must be text, such as 'self'.")
  const meaning: RouteUrlMeaning = { kind: ROUTE_URL, rel }
  return markValue(schema, meaning)
}

/** What `routeUrl` said of a schema as it was written, if anything. */
export function routeUrlOf(schema: unknown): RouteUrlMeaning | undefined {
  const meaning = Object(schema) === schema ? markerOf(schema as object)?.meaning : undefined
  return meaning?.kind === ROUTE_URL ? meaning : undefined
}
