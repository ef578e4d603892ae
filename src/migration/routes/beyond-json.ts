import type { Media, RouteSchema } from '../../history/routes/route.js'
import type { Direction } from '../../history/steps/steps.js'
import { hasOwnTransform, isEncoded } from '../../schema/standard/hidden-code.js'
import { UNREADABLE } from '../../schema/standard/source.js'
import { nodesOf } from '../../schema/walk.js'
import type { RouteMigration } from './route-migration.js'

type Parts = Readonly<Record<string, Media | undefined>>

/** Why a route's converters get something else than the JSON that its schemas describe, if they do. */
export function beyondJson(migration: RouteMigration, direction: Direction): string | undefined {
  const sides = migration.route.shapes.values.map(
    (shape): Parts => (direction === 'up' ? shape.request : shape.response),
  )
  const schemasOf = (media: Media | undefined): RouteSchema[] => Object.values(media?.schemas ?? {})
  const schemas = sides.flatMap((parts) => Object.values(parts).flatMap(schemasOf))
  const { lookup } = migration.migrations.view(0)
  const nodes = schemas.flatMap((schema) => nodesOf(migration.node(schema, 0) ?? {}, lookup))
  const unreadable = nodes.find((node) => UNREADABLE in node)
  if (unreadable) return `its schema has ${unreadable[UNREADABLE]}, which JSON Schema cannot express`
  if (direction === 'down') {
    const isRaw = !migration.encodesFirst && schemas.some(({ raw }) => isEncoded(raw))
    return isRaw ? "it is converted before Zod's serializer has made JSON of it" : undefined
  }
  const transforms = ([part, media]: [string, Media | undefined]): boolean =>
    schemasOf(media).some(({ raw, since }) => since > 0 && hasOwnTransform(raw, schemasOf(sides[0]?.[part])[0]?.raw))
  return sides.flatMap(Object.entries).some(transforms) ? 'an older schema transforms what it takes' : undefined
}
