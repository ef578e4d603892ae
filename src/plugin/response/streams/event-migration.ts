import { AsyncResource } from 'node:async_hooks'
import { Unfit } from '../../../migration/failure.js'
import { after, type Maybe } from '../../../migration/maybe.js'
import type { Segment } from '../../../migration/routes/response.js'
import { typesOf } from '../../../schema/inspect.js'
import { coversType, typeOfValue } from '../../../schema/model/shape.js'
import { parsedJson } from '../../../schema/values/json.js'
import type { Outgoing } from '../outgoing.js'
import type { Event, Frame } from './frames.js'

/** Gives a frame's text in the client's version. */
export type MigrateFrame = (frame: Frame) => Maybe<string>

/** Text that holds the start of a JSON object, and so perhaps head's fields. */
const BROKEN_JSON = /^[\s[]*\{|\{\s*"/

/** Takes each event down as the body of a response with this status. What converters do beside the body is dropped. */
export function frameMigration({ reply, state, plan }: Outgoing, statusCode: number, mediaType: string): MigrateFrame {
  const migration = plan.responseMigration(mediaType, false)
  const context = state.context(reply.request)
  const headers = reply.getHeaders()

  const write = (body: unknown, last: Segment | undefined): string | undefined => {
    try {
      return body === undefined ? undefined : plan.eventSerializer(last?.routeSchema)(body)
    } catch (error) {
      throw plan.unfitResponse(error)
    }
  }
  const down = (body: unknown): Maybe<string | undefined> => {
    const data = { body, statusCode, headers: { ...headers }, setCookie() {}, clearCookie() {} }
    return after(migration.runEvent(data, context), (last) => write(data.body, last))
  }
  const { migrations } = plan.migration
  const types = typesOf(plan.migration.node(plan.headSchema(statusCode, mediaType), 0) ?? {}, migrations.view(0).lookup)
  /** Such as `[DONE]`, with or without quotes: it is no value of the schema, and has no fields. */
  const isSignal = ({ data }: Event, value: unknown): boolean =>
    value === undefined ? !BROKEN_JSON.test(data) : Object(value) !== value && !coversType(types, typeOfValue(value))

  // A stream is read on the socket's events, where converters would lose the request's context.
  return AsyncResource.bind((frame: Frame) => {
    if (typeof frame === 'string') return frame
    const value = parsedJson(frame.data)
    if (frame.asSent && isSignal(frame, value)) return frame.asSent()
    if (value === undefined) throw new Unfit('an event of its stream is not JSON', [], undefined)
    return after(down(value), frame.write)
  })
}
