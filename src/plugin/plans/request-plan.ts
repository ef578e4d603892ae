import { REQUEST_PARTS } from '../../history/route.js'
import { RequestMigration } from '../../migration/request.js'
import type { RouteMigration } from '../../migration/route-migration.js'
import type { Compilers } from './compilers.js'
import { type PartPlan, partPlan } from './part-plan.js'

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
  const { checksHead } = migration
  const parts = REQUEST_PARTS.map((part) =>
    partPlan({ route, compilers, stage, part, mediaType, checksHead, migrates: migration.parts.has(part) }),
  )
  const plain = parts.every(({ untouched }) => untouched) && !checksHead
  return { mediaType, plain, parts: parts.filter(({ client, head }) => client ?? head), migration }
}
