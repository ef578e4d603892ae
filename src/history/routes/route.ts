import { isJsonSchema } from '../../schema/library.js'
import { isRecord, mapValues } from '../../schema/schema.js'
import { isStandard } from '../../schema/standard/standard.js'
import type { Converter, EndpointTarget, Fields, Instruction, RequestPart } from '../../versions/instruction.js'
import { type Media, type RouteSchema, schemaFor } from '../messages/media.js'
import { writtenAt } from '../samples.js'
import type { Shapes } from '../shapes.js'
import { Staged } from '../staged.js'

export { type Media, type RouteSchema, schemaFor }

/** In the order in which Fastify validates them. */
export const REQUEST_PARTS: readonly RequestPart[] = ['params', 'body', 'querystring', 'headers']

/** Where a route answers at some stage. */
export interface Address {
  method: string
  path: string
  operationId: string | undefined
  /** `waiting` is an older-only route that no change has restored yet. */
  state: 'live' | 'waiting' | 'absent'
  /** The change that restored it. */
  restoredBy?: number
}

export interface RouteShape {
  request: Partial<Record<RequestPart, Media>>
  /** By status, range (`2xx`) or `default`. */
  response: Record<string, Media>
  /** The other keys of the route's schema. */
  notes: Fields
}

export interface RouteInput {
  method: string
  path: string
  schema?: Fields
  onlyInOlderVersions?: boolean
}

/** One handler and method, through all versions. */
export class Route {
  readonly input: RouteInput
  readonly addresses: Staged<Address>
  readonly shapes = new Staged<RouteShape>({ request: {}, response: {}, notes: {} })
  /** The instructions that are aimed at it. */
  readonly instructions = new Set<Instruction>()
  /** What makes the body for a request that has none, by the index of the change whose newer side gets it. */
  readonly bodyFills = new Map<number, Converter>()
  /** Set on the stand-in for an endpoint that is gone. */
  gone?: { message: string; instruction: Instruction }

  constructor(input: RouteInput) {
    this.input = input
    const { method, path, schema, onlyInOlderVersions } = input
    const operationId = schema?.operationId as string | undefined
    this.addresses = new Staged<Address>({ method, path, operationId, state: onlyInOlderVersions ? 'waiting' : 'live' })
  }

  /** Whether head's schema, or an older version's, has a key. */
  says(key: string): boolean {
    const said = [...this.instructions].map(
      (each) => each.kind === 'endpoint.had' && (each as { changes?: Fields }).changes,
    )
    return [this.input.schema, ...said].some((keys) => keys && keys[key] !== undefined)
  }

  livesAt(stage: number): boolean {
    return this.addresses.at(stage).state === 'live'
  }

  /** Such as `GET /users/:id`. */
  labelAt(stage: number): string {
    const { method, path } = this.addresses.at(stage)
    return `${method} ${path}`
  }
}

export function labelOf({ methods, path }: EndpointTarget): string {
  return `${methods.join(', ')} ${path}`
}

/** `stage` is where the schemas were written: head, or the older side of a change. */
export function readMedia(declared: unknown, shapes: Shapes, stage = 0): Media {
  const routeSchema = (raw: unknown): RouteSchema => {
    if (!isJsonSchema(raw)) return { key: undefined, raw, since: stage }
    const node = shapes.read(raw)
    return { key: shapes.add(stage === 0 ? node : writtenAt(stage, node)), raw, since: stage }
  }
  if (isStandard(declared) || !isJsonSchema(declared) || !isRecord((declared as Fields).content))
    return { schemas: { '': routeSchema(declared) } }
  const { content } = declared as NonNullable<Media['declared']>
  return { schemas: mapValues(content, (entry) => routeSchema(entry.schema)), declared: { ...declared, content } }
}

export function readRouteShape(schema: Fields, shapes: Shapes): RouteShape {
  const { params, body, query, querystring = query, headers, response, ...notes } = schema
  const parts = Object.entries({ params, body, querystring, headers }).filter(([, part]) => part !== undefined)
  const statuses = Object.entries(response ?? {})
  return {
    request: Object.fromEntries(parts.map(([name, part]) => [name, readMedia(part, shapes)])),
    response: Object.fromEntries(statuses.map(([status, part]) => [status.toLowerCase(), readMedia(part, shapes)])),
    notes,
  }
}

/** The key of the response that Fastify would pick for a status. */
export function statusKey(shape: RouteShape, status: number, orDefault = true): string | undefined {
  const keys = [String(status), `${Math.floor(status / 100)}xx`, ...(orDefault ? ['default'] : [])]
  return keys.find((key) => key in shape.response)
}

export function keysOf(parts: Readonly<Record<string, Media | undefined>>): string[] {
  return Object.values(parts).flatMap((media) =>
    Object.values(media?.schemas ?? {}).flatMap((routeSchema) => routeSchema.key ?? []),
  )
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300
}

/** The schema that Fastify would serialize a response with. */
export function responseSchemaFor(shape: RouteShape, status: number, mediaType: string): RouteSchema | undefined {
  return schemaFor(shape.response[statusKey(shape, status) ?? ''], mediaType)
}
