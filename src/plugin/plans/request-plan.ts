import { FORM_TYPE, mainType, schemaFor } from '../../history/messages/media.js'
import { REQUEST_PARTS } from '../../history/routes/route.js'
import { RequestMigration } from '../../migration/routes/request.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import { type BodyRules, headKey, headType } from './body-rules.js'
import type { Compilers } from './compilers.js'
import { type PartPlan, partPlan } from './part-plan.js'
import { formReader } from './text/form.js'
import { parameterReaders, type Reader } from './text/parameters.js'

export interface RequestPlan {
  mediaType: string
  /** Whether, once it is read, it comes to what Fastify does by itself. */
  plain: boolean
  readers: Reader[]
  parts: PartPlan[]
  migration: RequestMigration
  /** The `Content-Type` that the handler is to see, where that is not the client's. */
  headType: string | undefined
}

/** With `absent`, it is for a request that has no body. */
export function requestPlan(
  route: RouteMigration,
  compilers: Compilers,
  stage: number,
  sent: string,
  absent?: BodyRules['absent'],
): RequestPlan {
  const [shape, head] = [route.route.shapes.at(stage), route.route.shapes.at(0)]
  const { body = head.request.body } = shape.request
  // A body that a `fill` makes travels as one in the usual type would.
  const mediaType = absent ? (mainType(Object.keys(body?.schemas ?? {})) ?? '') : sent
  const inHead = headKey(route.route, stage, mediaType)
  const migration = new RequestMigration(route, stage, 0, mediaType)
  const { checksHead } = migration
  const parts = REQUEST_PARTS.map((part) => {
    const setup = { route, compilers, stage, part, mediaType, inHead, checksHead, migrates: migration.parts.has(part) }
    return part === 'body' && absent ? withoutBody(partPlan(setup), absent, route) : partPlan(setup)
  })
  // A schema that names no type takes the client's as it is, unless an instruction says that it was another.
  const isRetyped = inHead !== mediaType && (inHead !== '' || route.route.says('mediaTypes'))
  const view = route.migrations.view(stage)
  const form =
    !absent && mediaType === FORM_TYPE && inHead !== FORM_TYPE && route.node(schemaFor(body, mediaType), stage)
  return {
    mediaType: sent,
    plain: parts.every(({ untouched }) => untouched) && !checksHead && !isRetyped,
    readers: [...parameterReaders(shape, view.lookup), ...(form ? [formReader(form, view)] : [])],
    parts: parts.filter(({ client, head }) => client ?? head),
    migration,
    headType: isRetyped || absent ? headType(route.route, inHead) : undefined,
  }
}

const MISSING = { keyword: 'required', instancePath: '', schemaPath: '', params: {}, message: 'is required' }

/** The version's schema is not asked about a body that is not there, and head's only if it has to be. */
function withoutBody(
  { part, head, undoCoercion, parses }: PartPlan,
  absent: BodyRules['absent'],
  { route }: RouteMigration,
): PartPlan {
  const client = absent === 'refused' ? () => ({ error: [{ ...MISSING }] }) : undefined
  const { request, notes } = route.shapes.at(0)
  const isOptional = Boolean(notes.optionalBody ?? request.body?.declared)
  return { part, client, head, untouched: false, precheck: { validate: client }, undoCoercion, parses, isOptional }
}
