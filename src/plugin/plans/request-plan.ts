import { REQUEST_PARTS, type RouteSchema, schemaFor } from '../../history/route.js'
import { RequestMigration } from '../../migration/request.js'
import type { RouteMigration } from '../../migration/route-migration.js'
import { own } from '../../schema/schema.js'
import type { RequestPart } from '../../versions/instruction.js'
import { type CoercionUndo, coercionUndo } from './coercion.js'
import type { Compilers, Validator } from './compilers.js'
import { type Precheck, precheckFor } from './precheck.js'

/** How one part of a request is validated. */
export interface PartPlan {
  part: RequestPart
  /** The app's validator for the client's version. */
  client: Validator | undefined
  /** The app's validator for head. */
  head: Validator | undefined
  /** Whether the part is head's as it comes, so that one validation before the migration is all. */
  untouched: boolean
  /** Checks the client's version without running the app's transforms. It has `client` where that has none. */
  precheck: Precheck
  undoCoercion: CoercionUndo | undefined
}

export interface RequestPlan {
  mediaType: string
  /** Whether it comes to what Fastify does by itself. */
  plain: boolean
  parts: PartPlan[]
  migration: RequestMigration
}

export function requestPlan(
  route: RouteMigration,
  compilers: Compilers,
  stage: number,
  mediaType: string,
): RequestPlan {
  const migration = new RequestMigration(route, stage, 0, mediaType)
  const planOf = (part: RequestPart): PartPlan => {
    // Unlike a response, a request has no fallback on `*/*`.
    const [older, head] = [stage, 0].map((at): RouteSchema | undefined => {
      const media = route.route.shapes.at(at).request[part]
      return media?.declared ? own(media.schemas, mediaType) : schemaFor(media, '')
    })
    const validator = (schema: RouteSchema, at: number): Validator =>
      compilers.validator(schema, route.stageOfSchema(schema, at), part, part === 'body' ? mediaType : '')
    const validators = { client: older && validator(older, stage), head: head && validator(head, 0) }
    const untouched = validators.client === validators.head && !migration.parts.has(part)
    if (untouched)
      return { part, ...validators, untouched, precheck: { validate: validators.client }, undoCoercion: undefined }
    const { client } = validators
    const precheck =
      older && client ? precheckFor({ route, compilers, stage, part, older, head, client }) : { validate: client }
    const node = route.node(head, 0)
    const undoCoercion = node && coercionUndo(node, route.migrations.view(0))
    return { part, ...validators, untouched, precheck, undoCoercion }
  }
  const parts = REQUEST_PARTS.map(planOf)
  const plain = parts.every(({ untouched }) => untouched) && !migration.checksHead
  return { mediaType, plain, parts: parts.filter(({ client, head }) => client ?? head), migration }
}
