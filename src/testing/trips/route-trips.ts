import { cached } from '../../cached.js'
import { targetOf } from '../../history/kinds/index.js'
import { bodyTypeAt, requestSchemaAt } from '../../history/messages/body-type.js'
import { mayLackBody } from '../../history/messages/optional-body.js'
import { parameterNames } from '../../history/routes/paths.js'
import {
  isSuccess,
  keysOf,
  REQUEST_PARTS,
  type RouteSchema,
  type RouteShape,
  responseSchemaFor,
  schemaFor,
  statusKey,
} from '../../history/routes/route.js'
import { holdsJson, markedStream } from '../../history/routes/streams.js'
import type { Direction } from '../../history/steps/steps.js'
import { PART_KEYS, type RequestData, RequestMigration } from '../../migration/routes/request.js'
import { type ResponseData, ResponseMigration } from '../../migration/routes/response.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import type { VersionedRoute } from '../../plugin/api.js'
import { withLowerCaseNames } from '../../plugin/plans/header-names.js'
import { selfContained } from '../../schema/emit.js'
import { mapValues, type Schema } from '../../schema/schema.js'
import { subjectOf, type VerifySubject } from '../report.js'
import { asSent, copyOf } from '../values.js'
import { withDefaults } from './defaults.js'
import { ascending, changesHeldBy } from './mentions.js'
import { type Part, type Payload, payloadSchema, type Trip } from './trip.js'

/** One for each media type of the request, and for each status and JSON media type of the response. */
export function routeTrips(route: VersionedRoute): Trip[] {
  const { values } = route.migration.route.shapes
  const head = values[0] as RouteShape
  const bodyTypes = new Set(values.flatMap(({ request }) => Object.keys(request.body?.schemas ?? {})))
  const responses = statusesOf(head).flatMap((status) =>
    Object.keys(head.response[statusKey(head, status) ?? '']?.schemas ?? { '': 0 })
      .filter((mediaType) => holdsJson(route.migration.route, mediaType))
      .map((mediaType) => responseTrip(route, status, mediaType)),
  )
  return [...(bodyTypes.size > 0 ? [...bodyTypes] : ['']).map((each) => requestTrip(route, each)), ...responses]
}

function requestTrip(route: VersionedRoute, mediaType: string): Trip {
  const { migration } = route
  const { migrations } = migration
  const { shapes, addresses } = migration.route
  const partsAt = (stage: number): Record<string, Part> =>
    Object.fromEntries(
      REQUEST_PARTS.flatMap((part) =>
        partOf(PART_KEYS[part], requestSchemaAt(migration.route, part, mediaType, stage), stage, migration),
      ),
    )
  const nodes = new Map<number, Schema>()
  const nodeAt = (stage: number): Schema =>
    cached(nodes, stage, () =>
      payloadSchema(
        mapValues(partsAt(stage), ({ node }, name) =>
          name === 'headers' ? withLowerCaseNames(selfContained(node, migrations.view(stage))) : node,
        ),
        mayLackBody(migration.route, stage, migrations.history.shapes) ? ['body'] : [],
      ),
    )
  const filled = (payload: Payload, stage: number): Payload =>
    withDefaults(payload, nodeAt(stage), stage, migrations) as Payload
  const ways = new Map<string, RequestMigration>()
  return {
    ...common(route, 'up', undefined, mediaType),
    livesAt(stage) {
      const { body } = shapes.at(stage).request
      return (
        migration.route.livesAt(stage) &&
        (!body || requestSchemaAt(migration.route, 'body', mediaType, stage) !== undefined)
      )
    },
    partsAt,
    nodeAt,
    async travel({ payload }, from, to, context) {
      const way = cached(
        ways,
        `${from} ${to}`,
        () => new RequestMigration(migration, from, to, bodyTypeAt(migration.route, mediaType, from)),
      )
      const params = Object.fromEntries(parameterNames(addresses.at(from).path).map((name) => [name, '1']))
      const sent = filled(payload, from)
      const data: RequestData = { body: undefined, params, query: {}, headers: {}, cookies: {} }
      Object.assign(data, way.converts ? copyOf(sent) : sent)
      const refused = await way.run(data, context)
      return refused ? { refused: refused.message } : { payload: filled({ ...data }, to), node: nodeAt(to) }
    },
  }
}

function responseTrip(route: VersionedRoute, status: number, mediaType: string): Trip {
  const { migration } = route
  const { shapes } = migration.route
  const schemaAt = (stage: number): RouteSchema | undefined => responseSchemaFor(shapes.at(stage), status, mediaType)
  const nodes = new WeakMap<Schema, Schema>()
  const around = (body: Schema | undefined): Schema =>
    body ? cached(nodes, body, () => payloadSchema({ body })) : payloadSchema({})
  const ways = new Map<string, ResponseMigration>()
  const isStream = markedStream(migration.route, status, mediaType) !== undefined
  return {
    ...common(route, 'down', status, mediaType),
    livesAt: (stage) => migration.route.livesAt(stage),
    partsAt(stage) {
      // Where the status has changed, so has the schema that the response ends in.
      const others = Object.entries(shapes.at(stage).response).filter(([key]) => isSuccess(status) === key < '3')
      if (schemaAt(stage) || stage === 0) return Object.fromEntries(partOf('body', schemaAt(stage), stage, migration))
      return Object.fromEntries(
        others.flatMap(([key, media]) => partOf(key, schemaFor(media, mediaType), stage, migration)),
      )
    },
    nodeAt: (stage) => around(migration.node(schemaAt(stage), stage)),
    async travel({ payload, statusCode = status }, from, to, context) {
      const make = (): ResponseMigration => new ResponseMigration(migration, from, to, { mediaType, filtered: false })
      const data: ResponseData = { body: payload.body, statusCode, headers: {}, setCookie() {}, clearCookie() {} }
      const way = cached(ways, `${from} ${to}`, make)
      const last = await (isStream ? way.runEvent(data, context) : way.run(data, context))
      const isEmpty = data.statusCode === 204 || (isStream && data.body === undefined)
      const body = isEmpty ? undefined : migration.node(last?.routeSchema, to)
      const sent = withDefaults(asSent(data.body), body, to, migration.migrations)
      return { payload: { body: sent }, statusCode: data.statusCode, node: around(body) }
    },
  }
}

type Common = Pick<Trip, 'direction' | 'label' | 'served' | 'changes' | 'own' | 'converted'>

function common(route: VersionedRoute, direction: Direction, status: number | undefined, mediaType: string): Common {
  const { migration } = route
  const { history } = migration.migrations
  const { shapes, input, instructions } = migration.route
  const subject: VerifySubject = {
    method: input.method,
    path: input.path,
    ...(status === undefined ? { direction: 'request' } : { direction: 'response', statusCode: status }),
  }
  const keysIn = (shape: RouteShape): string[] =>
    keysOf(status === undefined ? shape.request : { own: shape.response[statusKey(shape, status) ?? ''] })
  const keys = [...new Set(shapes.values.flatMap(keysIn))]
  const converted = migration.changes.filter((index) =>
    migration.converters(index, direction).some(({ errors }) => errors || isSuccess(status ?? 200)),
  )
  const reshaped = migration.changes.filter((index) =>
    history.timeline.changes[index]?.instructions.some((each) => instructions.has(each) && !targetOf(each)),
  )
  const edited = keys.flatMap((key) => [...(history.touches.get(key) ?? [])])
  const held = changesHeldBy(
    keys.flatMap((key) => history.shapes.of(key)?.values ?? []),
    history,
  )
  return {
    direction,
    label: subjectOf(subject),
    served: { subject, route, mediaType },
    changes: migration.changes,
    own: ascending([...converted, ...reshaped, ...edited, ...held]),
    converted,
  }
}

function partOf(name: string, schema: RouteSchema | undefined, stage: number, route: RouteMigration): [string, Part][] {
  const node = route.node(schema, stage)
  return node ? [[name, { key: schema?.key, node }]] : []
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
