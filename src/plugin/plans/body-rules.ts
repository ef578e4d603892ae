import { JSON_TYPE, type Media, newerType } from '../../history/messages/media.js'
import { isBodyOptional, passesWithoutBody } from '../../history/messages/optional-body.js'
import type { Route } from '../../history/routes/route.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import { sameJson } from '../../schema/schema.js'

/** What a version asks of a body before any schema sees it, where that is more than Fastify would. */
export interface BodyRules {
  absent: 'allowed' | 'refused' | undefined
  /** The only media types that it takes. Fastify would let another through with no validation. */
  types: readonly string[] | undefined
}

export function bodyRules(migration: RouteMigration, stage: number): BodyRules | undefined {
  const { route } = migration
  const { request, notes } = route.shapes.at(stage)
  const head = route.shapes.at(0).request.body
  const body = request.body ?? head
  if (!body) return undefined
  const isSaid = notes.optionalBody !== undefined
  const typesOf = (media: Media | undefined): string[] => Object.keys(media?.schemas ?? {}).sort()
  const isChanged = head !== undefined && !sameJson(typesOf(body), typesOf(head))
  const types = body.declared && (isSaid || isChanged) ? typesOf(body) : undefined
  const absent = isSaid ? (notes.optionalBody || !request.body ? 'allowed' : 'refused') : unsaid(migration, stage)
  return absent || types ? { absent, types } : undefined
}

/** A version's schema may let an absent body through that head refuses, and that no converter makes. */
function unsaid(migration: RouteMigration, stage: number): BodyRules['absent'] {
  const { route } = migration
  const { shapes } = migration.migrations.history
  if (stage === 0 || !route.shapes.at(stage).request.body || !passesWithoutBody(route, stage, shapes)) return undefined
  const converts = migration.crossed(0, stage).some((index) => migration.converters(index, 'up').length > 0)
  return converts || isBodyOptional(route, stage, shapes) ? undefined : 'refused'
}

/** A declared type may have parameters or a wildcard. */
export function isAmong(types: readonly string[], sent = ''): boolean {
  const ranges = [sent, sent.replace(/\/.*/, '/*'), '*/*']
  return types.includes(sent) || types.some((type) => ranges.includes(type.replace(/\s*;.*/, '').toLowerCase()))
}

/** The key of head's schema for a version's media type. */
export function headKey({ shapes }: Route, stage: number, mediaType: string): string {
  return newerType(shapes.at(stage).request.body, shapes.at(0).request.body, mediaType)
}

/** What the handler is told of a body that head's schema under `key` has validated. */
export function headType({ shapes }: Route, key: string): string {
  const { consumes } = shapes.at(0).notes
  return key || (Array.isArray(consumes) && consumes[0]) || JSON_TYPE
}
