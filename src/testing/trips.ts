import { cached } from '../cached.js'
import { parameterNames } from '../history/paths.js'
import { isSuccess, REQUEST_PARTS, type RouteSchema, type RouteShape, schemaFor, statusKey } from '../history/route.js'
import { PART_KEYS, type RequestData, RequestMigration } from '../migration/request.js'
import { type ResponseData, ResponseMigration } from '../migration/response.js'
import type { RouteMigration } from '../migration/route-migration.js'
import { selfContained, toJsonSchema } from '../schema/emit.js'
import type { Schema } from '../schema/schema.js'
import { mapChildren } from '../schema/walk.js'
import type { ConverterContext, Fields } from '../versions/instruction.js'

/** The parts of a request, or the body of a response, by name. */
export type Payload = Fields

/** Where a payload got to: refused with a message, or in a new shape with the schemas that it must now fit. */
export type Arrival = { refused: string } | { payload: Payload; schemas: Record<string, Schema> }

/** The way of one kind of message of a route between head and one stage. */
export interface Trip {
  direction: 'request' | 'response'
  /** The status of a response in head. */
  statusCode?: number
  /** The schemas of the payload's parts at the start. */
  sources: Record<string, Schema>
  /** The schemas that it may have to fit at the end. */
  targets: Schema[]
  /** The indexes of the changes on the way, in the order in which they run. */
  changes: number[]
  /** Why no payload can be made for it. */
  obstacle?: string
  /** Takes a payload, which it may edit, across the first `count` changes. */
  travel(payload: Payload, count: number, context: ConverterContext): Promise<Arrival>
}

const FOREIGN = 'its schema is not JSON Schema'
const JSON_TYPE = /^$|^\*\/\*$|[/+]json$/

export function requestTrips(migration: RouteMigration, stage: number): Trip[] {
  const { route } = migration
  const changes = migration.crossed(0, stage).reverse()
  const { method, path } = route.addresses.at(stage)
  const { request } = route.shapes.at(stage)
  return Object.keys(request.body?.schemas ?? { '': 0 }).flatMap((mediaType): Trip[] => {
    const schemasAt = (at: number): Record<string, Schema> => {
      const entries = REQUEST_PARTS.flatMap((part) => {
        const schema = schemaOf(migration, schemaFor(route.shapes.at(at).request[part], mediaType), at)
        return schema ? [[PART_KEYS[part], part === 'headers' ? withLowerCaseNames(schema) : schema]] : []
      })
      return Object.fromEntries(entries)
    }
    const segments = new Map<number, { run: RequestMigration; schemas: Record<string, Schema> }>()
    const migrationTo = (to: number) =>
      cached(segments, to, () => ({
        run: new RequestMigration(migration, stage, to, mediaType),
        schemas: schemasAt(to),
      }))
    const whole = migrationTo(0)
    const sources = schemasAt(stage)
    if (whole.run.parts.size === 0 && JSON.stringify(sources) === JSON.stringify(whole.schemas)) return []

    const foreign = Object.values(request).some((media) => schemaFor(media, mediaType)?.key === undefined)
    const unknownBody = whole.run.converts && !request.body && ['POST', 'PUT', 'PATCH'].includes(method)
    const travel: Trip['travel'] = async (payload, count, context) => {
      const { run, schemas } = migrationTo(count === changes.length ? 0 : (changes[count - 1] as number))
      const params = Object.fromEntries(parameterNames(path).map((name) => [name, '1']))
      const data: RequestData = { body: undefined, params, query: {}, headers: {}, cookies: {}, ...payload }
      const refused = await run.run(data, context)
      return refused ? { refused: refused.message } : { payload: { ...data }, schemas }
    }
    const obstacle = foreign ? FOREIGN : unknownBody ? 'it has a converter, and no schema for its body' : undefined
    return [{ direction: 'request', sources, targets: Object.values(whole.schemas), changes, obstacle, travel }]
  })
}

export function responseTrips(migration: RouteMigration, stage: number): Trip[] {
  const { route } = migration
  const changes = migration.crossed(0, stage)
  const head = route.shapes.at(0)
  const olderSchemas = Object.values(route.shapes.at(stage).response).flatMap((media) => Object.values(media.schemas))
  const targets = olderSchemas.flatMap<Schema>((routeSchema) => schemaOf(migration, routeSchema, stage) ?? [])
  return statusesOf(head).flatMap((statusCode) => {
    const media = head.response[statusKey(head, statusCode) ?? '']
    const mediaTypes = Object.keys(media?.schemas ?? { '': 0 }).filter((mediaType) => JSON_TYPE.test(mediaType))
    return mediaTypes.flatMap((mediaType): Trip[] => {
      const segments = new Map<number, ResponseMigration>()
      const migrationTo = (to: number): ResponseMigration =>
        cached(segments, to, () => new ResponseMigration(migration, 0, to, { mediaType, filtered: true }))
      const body = schemaOf(migration, schemaFor(media, mediaType), 0)
      const first = migrationTo(stage).start(statusCode)
      const unchanged = JSON.stringify(body) === JSON.stringify(schemaOf(migration, first.routeSchema, stage))
      if (!first.next && unchanged && !first.move) return []

      const travel: Trip['travel'] = async (payload, count, context) => {
        const to = count === changes.length ? stage : (changes[count - 1] as number) + 1
        const data: ResponseData = { body: payload.body, statusCode, headers: {}, setCookie() {}, clearCookie() {} }
        const { routeSchema } = await migrationTo(to).run(data, context)
        const schema = data.statusCode === 204 ? undefined : schemaOf(migration, routeSchema, to)
        return {
          payload: { body: asSent(data.body) },
          schemas: schema ? { body: schema } : ({} as Record<string, Schema>),
        }
      }
      const obstacle = body ? undefined : media ? FOREIGN : 'it is migrated, and has no schema in head'
      return [{ direction: 'response', statusCode, sources: body ? { body } : {}, targets, changes, obstacle, travel }]
    })
  })
}

/** A status for each declared response. `default` stands for an error, and for success if nothing else does. */
function statusesOf(shape: RouteShape): number[] {
  const keys = Object.keys(shape.response)
  const firstOf = (key: string, start: number): number[] => {
    for (let status = start; status < 600; status++) if (statusKey(shape, status) === key) return [status]
    return []
  }
  const statuses = keys.flatMap((key) => firstOf(key, key === 'default' ? 400 : 100))
  return statuses.some(isSuccess) ? statuses : [200, ...statuses]
}

const written = new WeakMap<RouteSchema, Map<number, Schema>>()

/** One schema of a route at a stage, as self-contained JSON Schema. */
export function schemaOf(
  migration: RouteMigration,
  routeSchema: RouteSchema | undefined,
  stage: number,
): Schema | undefined {
  const node = migration.node(routeSchema, stage)
  if (!routeSchema || !node) return undefined
  const stages = cached(written, routeSchema, () => new Map())
  return cached(stages, stage, () => toJsonSchema(selfContained(node, migration.migrations.view(stage))))
}

/** Node gives header names in lower case, however the schema spells them. */
function withLowerCaseNames(schema: Schema): Schema {
  const node = mapChildren(schema, withLowerCaseNames)
  if (node.required) node.required = node.required.map((name) => name.toLowerCase())
  if (node.properties) {
    node.properties = Object.fromEntries(
      Object.entries(node.properties).map(([name, field]) => [name.toLowerCase(), field]),
    )
  }
  return node
}

/** A body as the client would parse it: dates are text, and NaN is `null`. */
function asSent(body: unknown): unknown {
  return toJsonSchema({ body }).body
}
