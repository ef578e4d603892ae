import type { Direction } from '../../history/steps/steps.js'
import type { VersionedRoute } from '../../plugin/api.js'
import type { Schema } from '../../schema/schema.js'
import type { ConverterContext, Fields } from '../../versions/instruction.js'
import type { VerifySubject } from '../report.js'

/** The parts of a request by name, or a `body`. */
export type Payload = Fields

export interface Message {
  payload: Payload
  /** Of a response, once it has left head. */
  statusCode?: number
}

/** A message at the end of its way, with the schema that it must now fit. */
export interface Arrival extends Message {
  node: Schema
}

/** The way of one kind of message between head and the older versions: a route's, a webhook's or a named schema's. */
export interface Trip {
  direction: Direction
  /** Such as `the request of POST /users`, or `User`. */
  label: string
  /** Set on a route's. */
  served?: { subject: VerifySubject; route: VersionedRoute; mediaType: string }
  /** Set on a named schema's. */
  id?: string
  /** The indexes of the changes that can matter on the way, from the newest. */
  changes: readonly number[]
  /** Those of them that it has to prove itself. The others act inside a named schema, which proves them. */
  own: readonly number[]
  /** The indexes of the changes that have an endpoint converter for it. */
  converted: readonly number[]
  livesAt(stage: number): boolean
  /** The schemas of the parts at a stage, as the history holds them. */
  partsAt(stage: number): Record<string, Part>
  /** The schema of the whole payload where it sets out. */
  nodeAt(stage: number): Schema
  /** Takes a message from one stage to another, with the defaults of both. It edits nothing that it is given. */
  travel(message: Message, from: number, to: number, context: ConverterContext): Promise<Arrival | { refused: string }>
}

export interface Part {
  key: string | undefined
  node: Schema
}

/** One schema for a payload with these parts. */
export function payloadSchema(parts: Record<string, Schema>, optional: readonly string[] = []): Schema {
  return { type: 'object', properties: parts, required: Object.keys(parts).filter((name) => !optional.includes(name)) }
}
