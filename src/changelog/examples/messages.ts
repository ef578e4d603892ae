import { type Media, mainType, schemaFor } from '../../history/messages/media.js'
import { isBodyOptional } from '../../history/messages/optional-body.js'
import { styleOf } from '../../history/messages/styles.js'
import { REQUEST_PARTS, statusKey } from '../../history/routes/route.js'
import { PART_KEYS, type RequestData, RequestMigration, withLowerCaseKeys } from '../../migration/routes/request.js'
import { type ResponseData, ResponseMigration } from '../../migration/routes/response.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import type { Schema } from '../../schema/schema.js'
import type { Fields, RequestPart } from '../../versions/instruction.js'
import { type Crossing, firstResult } from './crossing.js'
import { differs, type Line } from './example.js'
import { type Content, compareBodies, compareHeaders, compareStatuses, compareTargets, type Target } from './http.js'
import { atOnce } from './rehearsal.js'
import type { Focus } from './sampler.js'
import { masked } from './secrets.js'
import type { Stage } from './stage.js'

/** One route at one change. */
export interface Exchange {
  crossing: Crossing
  migration: RouteMigration
  focuses: readonly Focus[]
  secrets: ReadonlySet<unknown>
}

const typeOf = (media: Media | undefined): string => mainType(Object.keys(media?.schemas ?? {})) ?? ''
const emptyRequest = (): RequestData => ({ params: {}, query: {}, headers: {}, cookies: {}, body: undefined })

/** An old client's request, and what it is in the newer version. */
export function requestBlocks(exchange: Exchange): Line[][] {
  const { crossing, migration, focuses, secrets } = exchange
  const { newer, older } = crossing
  const { route } = migration
  const { shapes } = migration.migrations.history
  const typeAt = ({ index }: Stage, part: RequestPart = 'body'): string => typeOf(route.shapes.at(index).request[part])
  const mapParts = (
    stage: Stage,
    data: RequestData,
    map: (node: Schema, part: RequestPart) => unknown,
  ): RequestData => {
    const parts = REQUEST_PARTS.flatMap((part) => {
      const node = migration.node(
        schemaFor(route.shapes.at(stage.index).request[part], typeAt(stage, part)),
        stage.index,
      )
      return node ? [[PART_KEYS[part], map(node, part)]] : []
    })
    return { ...data, ...Object.fromEntries(parts) }
  }
  const target = ({ index }: Stage, { params, query }: RequestData): Target => ({
    ...route.addresses.at(index),
    params,
    query: masked(query, secrets) as Fields,
    styleOf: (name) => styleOf(route.shapes.at(index), 'querystring', name, shapes.lookupAt(index)),
  })
  const blocks = firstResult(crossing, focuses, (focus, context) => {
    const sent = mapParts(older, emptyRequest(), (node, part) =>
      older.sample(node, { ...focus, pairs: part !== 'body' }),
    )
    sent.headers = withLowerCaseKeys(sent.headers)
    if (focus.optional === 'none' && isBodyOptional(route, older.index, shapes)) sent.body = undefined
    const data = structuredClone(sent)
    const up = new RequestMigration(migration, older.index, newer.index, typeAt(older))
    if (atOnce(up.run(data, context))) return undefined
    // A schema may spell its headers in any case, so they are not held against it.
    const received = mapParts(newer, data, (node, part) =>
      part === 'headers' ? data.headers : newer.received(node, data[PART_KEYS[part]], false),
    )
    const start = compareTargets(target(older, sent), target(newer, received))
    return blocksOf(exchange, start, { ...sent, type: typeAt(older) }, { ...received, type: typeAt(newer) })
  })
  // A new address needs no data to show.
  return blocks ?? [compareTargets(target(older, emptyRequest()), target(newer, emptyRequest()))]
}

/** A response of the newer version, and what an old client gets for it. */
export function responseBlocks(exchange: Exchange, statusCode: number): Line[][] {
  const { crossing, migration, focuses } = exchange
  const { newer, older } = crossing
  const mediaAt = ({ index }: Stage, status: number): Media | undefined => {
    const shape = migration.route.shapes.at(index)
    return shape.response[statusKey(shape, status) ?? '']
  }
  const mediaType = typeOf(mediaAt(newer, statusCode))
  const node = migration.node(schemaFor(mediaAt(newer, statusCode), mediaType), newer.index)
  const down = new ResponseMigration(migration, newer.index, older.index, { mediaType, filtered: false, asGiven: true })
  const blocks = firstResult(crossing, focuses, (focus, context) => {
    const body = node && newer.sample(node, focus)
    const data: ResponseData = {
      statusCode,
      body: structuredClone(body),
      headers: {},
      setCookie() {},
      clearCookie() {},
    }
    const end = migration.node(atOnce(down.run(data, context)).routeSchema, older.index)
    // What a converter makes of a body that no schema describes is not known.
    const received =
      body === undefined || data.body === undefined
        ? undefined
        : older.received(end ?? {}, data.body, end !== undefined)
    const media = mediaAt(older, data.statusCode)
    const before = { headers: withLowerCaseKeys(data.headers), body: received, type: media ? typeOf(media) : mediaType }
    return blocksOf(exchange, compareStatuses(data.statusCode, statusCode), before, {
      headers: {},
      body,
      type: mediaType,
    })
  })
  return blocks ?? []
}

/** The start line, and what differs after it. Nothing, if the two messages are alike. */
function blocksOf(
  { crossing, secrets }: Exchange,
  start: Line[],
  older: Content,
  newer: Content,
): Line[][] | undefined {
  const [before, after] = [older, newer].map(({ type, headers, body }) => ({
    type,
    headers: masked(headers, new Set([...secrets].map((name) => String(name).toLowerCase()))),
    body: masked(body, secrets),
  })) as [Content, Content]
  const rest = [compareHeaders(before, after), compareBodies(before, after, crossing.isSettled)].filter(differs)
  return differs(start) || rest.length > 0 ? [start, ...rest] : undefined
}
