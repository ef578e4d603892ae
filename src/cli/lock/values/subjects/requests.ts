import { once } from '../../../../cached.js'
import { requestSchemaAt } from '../../../../history/messages/body-type.js'
import { mayLackBody } from '../../../../history/messages/optional-body.js'
import { parameterNames } from '../../../../history/routes/paths.js'
import { REQUEST_PARTS, schemaFor } from '../../../../history/routes/route.js'
import { Refusal } from '../../../../history/steps/converters.js'
import { asReceived } from '../../../../migration/routes/original.js'
import { PART_KEYS, type RequestData, RequestMigration } from '../../../../migration/routes/request.js'
import type { RouteMigration } from '../../../../migration/routes/route-migration.js'
import { isRecord, type Schema } from '../../../../schema/schema.js'
import type { ConverterContext, Fields } from '../../../../versions/instruction.js'
import type { Topic } from '../recording.js'
import { convertersOf, messageSchema, withoutEmptyParts } from './messages.js'
import { ACCEPTED, effectsOn, type Span, type Subject, summary } from './subject.js'

/** A route's requests, on their way up or through the validators of its parts. */
export function requestSubject(span: Span, migration: RouteMigration, topic: Topic): Subject {
  const { way, mediaType = '' } = topic
  const { route, migrations } = migration
  const from = span.start(way)
  const keys = route.shapes.stages.flatMap((stage) =>
    REQUEST_PARTS.flatMap((part) => requestSchemaAt(route, part, mediaType, stage)?.key ?? []),
  )
  const converters = way === 'up' ? convertersOf(span, migration, 'up') : []
  const upTo = (to: number): RequestMigration => new RequestMigration(migration, from, to, mediaType)
  const whole = once(() => upTo(span.newerStage))
  const validators = once(() =>
    span.checks(way).flatMap(({ check }) => {
      const part = REQUEST_PARTS.find((each) => requestSchemaAt(route, each, mediaType, check.first)?.key === check.key)
      const validate = migrations.compiler(from, check.first).compile([check.step])
      return part && validate ? [{ before: upTo(check.first), part: PART_KEYS[part], validate }] : []
    }),
  )

  return {
    topic,
    caller: span.caller(way),
    ...summary([...effectsOn(span, keys, way), ...converters.map(({ change }) => [change, 'code'] as const)]),
    source() {
      const { request } = route.shapes.at(from)
      const parts: Record<string, Schema | undefined> = { cookies: undefined }
      for (const part of REQUEST_PARTS)
        parts[PART_KEYS[part]] = migration.node(schemaFor(request[part], mediaType), from)
      const names = parameterNames(route.addresses.at(from).path)
      const properties = Object.fromEntries(names.map((name) => [name, { type: 'string' }]))
      if (names.length > 0) parts.params ??= { type: 'object', properties, required: names }
      return messageSchema(
        span,
        way,
        parts,
        converters,
        mayLackBody(route, from, migrations.history.shapes) ? ['body'] : [],
      )
    },
    async run(given, outer) {
      const context = { ...outer, original: asReceived(given as Fields, parameterNames(route.addresses.at(from).path)) }
      if (way === 'up') return withoutEmptyParts(await migrated(whole(), given, context))
      for (const { before, part, validate } of validators())
        validate((await migrated(before, structuredClone(given), context))[part], context)
      return ACCEPTED
    },
  }
}

async function migrated(migration: RequestMigration, given: unknown, context: ConverterContext): Promise<RequestData> {
  const data: RequestData = { body: undefined, params: {}, query: {}, headers: {}, cookies: {}, ...(given as Fields) }
  // Node gives header names in lower case, however the schema spells them.
  const headers = Object.entries(isRecord(data.headers) ? data.headers : {})
  data.headers = Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]))
  const refused = await migration.run(data, context)
  if (refused) throw new Refusal(refused.message)
  return data
}
