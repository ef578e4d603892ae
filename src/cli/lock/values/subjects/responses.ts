import { STATUS_CODES } from 'node:http'
import { once } from '../../../../cached.js'
import { isSuccess, type RouteShape, responseSchemaFor, statusKey } from '../../../../history/routes/route.js'
import { markedStream } from '../../../../history/routes/streams.js'
import { type ResponseData, ResponseMigration } from '../../../../migration/routes/response.js'
import type { RouteMigration } from '../../../../migration/routes/route-migration.js'
import { put, type Schema } from '../../../../schema/schema.js'
import type { ConverterContext, Fields } from '../../../../versions/instruction.js'
import type { Topic } from '../recording.js'
import { convertersOf, messageSchema, withoutEmptyParts } from './messages.js'
import { effectsOn, type Span, type Subject, summary } from './subject.js'

const STATUSES = Array.from({ length: 400 }, (_, index) => 200 + index)

/** A status for each response that a route declares, and for the successes and errors that it leaves open. */
export function statusesOf(shape: RouteShape): number[] {
  const declared = Object.keys(shape.response).flatMap(
    (key) => STATUSES.find((status) => statusKey(shape, status) === key && (key !== 'default' || status >= 400)) ?? [],
  )
  return [
    ...(declared.some(isSuccess) ? [] : [200]),
    ...declared,
    ...(declared.some((each) => each >= 400) ? [] : [400]),
  ]
}

/** A route's responses of one status, on their way down. */
export function responseSubject(span: Span, migration: RouteMigration, topic: Topic): Subject {
  const { status = 200, mediaType = '' } = topic
  const { shapes } = migration.route
  const converters = convertersOf(span, migration, 'down').filter(({ errors }) => errors || isSuccess(status))
  const keys: string[] = []
  for (let [stage, at] = [span.newerStage, status]; stage <= span.olderStage; stage++) {
    keys.push(...[responseSchemaFor(shapes.at(stage), at, mediaType)?.key ?? []].flat())
    at = statusAcross(span, migration, at, stage, stage + 1)
  }
  const down = responder(span, migration, mediaType)
  return {
    topic,
    caller: span.caller('down'),
    ...summary([...effectsOn(span, keys, 'down'), ...converters.map(({ change }) => [change, 'code'] as const)]),
    source() {
      const declared = responseSchemaFor(shapes.at(span.newerStage), status, mediaType)
      const body = declared || status < 400 ? migration.node(declared, span.newerStage) : fastifyError(status)
      return messageSchema(span, 'down', { body, headers: undefined }, converters)
    },
    async run(given, context) {
      const { statusCode, ...parts } = await down(status, given as Fields, context)
      return withoutEmptyParts({ ...parts, statusCode: statusCode === status ? undefined : statusCode })
    },
  }
}

/** The statuses that a route had instead of others. The contracts show neither a swap, nor a status with no schema. */
export function statusSubject(span: Span, migration: RouteMigration, topic: Topic): Subject {
  const { route } = migration
  const down = responder(span, migration, '')
  const changing = span.records.filter(({ statuses }) => statuses.has(route))
  return {
    topic,
    caller: span.caller('status'),
    ...summary(changing.map(({ change }) => [change, 'move'])),
    source() {
      const altered = STATUSES.filter((each) => statusAcross(span, migration, each) !== each)
      // One number stands for every success status.
      const successes = altered.filter(isSuccess).slice(0, 4)
      const members = [...successes, ...altered.filter((each) => !isSuccess(each))]
      // The instruction may have been deleted since it was recorded.
      return members.length === 0 ? { not: {} } : { type: 'integer', enum: members }
    },
    run: async (given, context) => (await down(given as number, {}, context)).statusCode,
  }
}

function statusAcross(span: Span, { route }: RouteMigration, status: number, from = 0, to = span.olderStage): number {
  return span.records
    .filter(({ change }) => change.index >= from && change.index < to)
    .flatMap(({ statuses }) => statuses.get(route) ?? [])
    .reduce((each, change) => change(each), status)
}

function responder(span: Span, migration: RouteMigration, mediaType: string) {
  // A default that head gains later would otherwise turn up in the result.
  const options = { mediaType, filtered: false, asGiven: true }
  const down = once(() => new ResponseMigration(migration, span.newerStage, span.olderStage, options))
  return async (status: number, given: Fields, context: ConverterContext): Promise<Fields> => {
    const cookies: Fields = {}
    const data: ResponseData = {
      body: undefined,
      headers: {},
      ...given,
      statusCode: status,
      setCookie: (name, value, settings) => put(cookies, name, { value, ...settings }),
      clearCookie: (name) => put(cookies, name, null),
    }
    await (markedStream(migration.route, status, mediaType)
      ? down().runEvent(data, context)
      : down().run(data, context))
    return { body: data.body, headers: data.headers, statusCode: data.statusCode, cookies }
  }
}

function fastifyError(status: number): Schema {
  const properties = {
    statusCode: { const: status },
    error: { const: STATUS_CODES[status] ?? 'Error' },
    code: { type: 'string', examples: ['FST_ERR_VALIDATION'] },
    message: { type: 'string' },
  }
  return { type: 'object', required: ['statusCode', 'error', 'message'], properties }
}
