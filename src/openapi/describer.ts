import { isBodyOptional } from '../history/messages/optional-body.js'
import {
  type Media,
  REQUEST_PARTS,
  type RouteSchema,
  type RouteShape,
  readRouteShape,
} from '../history/routes/route.js'
import { withMigratedExamples } from '../migration/examples.js'
import type { Migrations } from '../migration/migrations.js'
import type { RouteMigration } from '../migration/routes/route-migration.js'
import { Linker, toJsonSchema } from '../schema/emit.js'
import { type JsonSchema, mapValues, type Schema } from '../schema/schema.js'
import type { Fields } from '../versions/instruction.js'

/** Writes route schemas as one version has them, with the named schemas that they reach kept apart. */
export class Describer {
  readonly #migrations: Migrations
  readonly #stage: number
  readonly #linker: Linker

  constructor(migrations: Migrations, stage: number) {
    this.#migrations = migrations
    this.#stage = stage
    this.#linker = new Linker(migrations.view(stage), '#/components/schemas/')
  }

  /** A versioned route's schema, in Fastify's own layout. */
  route(migration: RouteMigration): Fields {
    const { route } = migration
    const shape = route.shapes.at(this.#stage)
    const optionalBody = shape.request.body && isBodyOptional(route, this.#stage, this.#migrations.history.shapes)
    return { ...this.#write(shape, migration), optionalBody }
  }

  /** The same for a schema that belongs to no versioned route, such as a webhook's. */
  other(schema: object): Fields {
    return this.#write(readRouteShape(schema as Fields, this.#migrations.history.shapes))
  }

  /** The named schemas that all of the above reach, by their name in this version. */
  schemas(): Record<string, JsonSchema> {
    return toJsonSchema(this.#linker.definitions()) as Record<string, JsonSchema>
  }

  /** The `$id` behind each of those names. */
  ids(): Map<string, string> {
    this.#linker.definitions()
    return this.#linker.ids()
  }

  #write({ request, response, notes }: RouteShape, migration?: RouteMigration): Fields {
    const write = (media: Media): unknown => this.#media(media, migration)
    const parts = REQUEST_PARTS.flatMap((part) => (request[part] ? [[part, write(request[part])]] : []))
    const responses = Object.keys(response).length === 0 ? {} : { response: mapValues(response, write) }
    return { ...notes, ...Object.fromEntries(parts), ...responses }
  }

  #media(media: Media, migration: RouteMigration | undefined): unknown {
    const { schemas, declared } = media
    if (!declared) return this.#routeSchema(schemas[''] as RouteSchema)
    const content = mapValues(declared.content, (entry, type) => ({
      ...(migration ? withMigratedExamples(entry, media, type, this.#stage, migration) : entry),
      schema: this.#routeSchema(schemas[type] as RouteSchema),
    }))
    return { ...declared, content }
  }

  #routeSchema({ key, raw }: RouteSchema): unknown {
    if (key === undefined) return raw
    return toJsonSchema(this.#linker.write(this.#migrations.view(this.#stage).lookup(key) as Schema))
  }
}
