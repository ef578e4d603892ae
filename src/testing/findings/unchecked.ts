import { missedNamesakes } from '../../history/checks/usage.js'
import type { EndpointConverter } from '../../history/edit/route-editor.js'
import { targetOf } from '../../history/kinds/index.js'
import { type RouteSchema, responseSchemaFor, schemaFor } from '../../history/routes/route.js'
import { beyondJson } from '../../migration/routes/beyond-json.js'
import type { Proof } from '../proof/proof.js'
import { oldestStage } from '../proof/spans.js'
import type { Trip } from '../trips/trip.js'

const FOREIGN = 'its schema is not JSON Schema'
const SKIP = 'Or test the route through the app, and leave it out with `skip`.'

/** Why no payload can be made for a route's trip. It warns, too, if a change may be meant for that route. */
export async function obstacleOf(
  trip: Trip,
  { sender: { history }, findings, spans }: Proof,
): Promise<string | undefined> {
  if (!trip.served) return undefined
  const { subject, route, mediaType } = trip.served
  const { migration } = route
  const { shapes } = migration.route
  const oldest = oldestStage(trip, spans)
  const converted = trip.converted.filter((index) => index < oldest)
  const { statusCode } = subject
  const schemas: (RouteSchema | undefined)[] =
    statusCode === undefined
      ? shapes.values.flatMap(({ request }) => Object.values(request).map((media) => schemaFor(media, mediaType)))
      : [responseSchemaFor(shapes.at(0), statusCode, mediaType)]
  const unread = schemas.some((schema) => schema && schema.key === undefined) ? FOREIGN : undefined
  const foreign = unread ?? (converted.length > 0 ? beyondJson(migration, trip.direction) : undefined)
  const isForeign = foreign !== undefined
  const lacksBody =
    statusCode === undefined
      ? /^(POST|PUT|PATCH)$/.test(subject.method) && converted.some((index) => !shapes.at(index + 1).request.body)
      : !schemas[0] && (converted.length > 0 || (oldest > 0 && trip.partsAt(oldest).body !== undefined))
  if (!isForeign && !lacksBody) return undefined

  const missing =
    statusCode === undefined
      ? 'it has a converter, and no schema for its body'
      : 'it is migrated, and has no schema in head'
  const reason = foreign ?? missing
  const aimed = converted.flatMap((index) => migration.converters(index, trip.direction)).filter((each) => each.route)
  const reading = isForeign ? [] : await Promise.all(aimed.map((each) => usesBody(each, statusCode)))
  const changesSchemas = history.timeline.changes
    .slice(0, oldest)
    .find(({ instructions }) => instructions.some((each) => 'schemas' in (targetOf(each) ?? {})))
  const change = isForeign ? (converted[0] ?? changesSchemas?.index) : aimed[reading.indexOf(true)]?.change.index
  if (change !== undefined) {
    findings.warn(findings.keyOf('unchecked', trip.label), trip, change, {
      kind: 'unchecked',
      reason: `The change may reach it, and nothing shows what becomes of its data: ${reason}.`,
      fix: `Give it a schema that can be read as JSON Schema. ${SKIP}`,
    })
  }
  return reason
}

export function findNamesakes({ sender, findings }: Proof): void {
  for (const { change, ...details } of missedNamesakes(sender.history))
    findings.warn(findings.keyOf(details.reason), undefined, change.index, { kind: 'unchecked', ...details })
}

/** One that only edits headers, say, needs no schema of the body. */
export async function usesBody(
  { convert, change }: EndpointConverter,
  statusCode: number | undefined,
): Promise<boolean> {
  let uses = false
  const note = (): undefined => {
    uses = true
  }
  const draft = { statusCode, query: {}, params: {}, headers: {}, cookies: {}, setCookie() {}, clearCookie() {} }
  try {
    await convert(Object.defineProperty(draft, 'body', { get: note, set: note }), { version: change.version })
    return uses
  } catch {
    return true
  }
}
