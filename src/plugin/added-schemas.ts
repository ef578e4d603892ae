import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance } from 'fastify'
import type { Library } from '../schema/library.js'
import { allMarkers, holdsMarkers, objectsIn, restoreMarkers } from '../schema/markers/markers.js'
import { type Schema, sameJson } from '../schema/schema.js'

/*
 * `addSchema` stores a deep clone, which has lost its markers.
 */

const wrappers = new WeakSet<object>()
/** The ids that a wrapper has seen being added. */
const seen = new Set<unknown>()

subscribe('fastify.initialization', (message) => keepMarkers((message as { fastify: FastifyInstance }).fastify))

/** Makes `addSchema` keep markers from now on, in an app and its scopes. */
export function keepMarkers(app: FastifyInstance): void {
  const { addSchema } = app
  if (wrappers.has(addSchema)) return
  app.addSchema = function addSchemaWithMarkers(this: FastifyInstance, schema: unknown) {
    const result = addSchema.call(this, schema)
    const original = (schema as object).valueOf() as Schema
    seen.add(original.$id)
    // The store may be the app's own, and is left alone unless there is a marker to keep.
    if (holdsMarkers(original)) restoreMarkers(this.getSchema(original.$id as string), original)
    return result
  }
  wrappers.add(app.addSchema)
}

/** The schemas that were added before this package was imported, and look as if they had held a marker. */
export function lostMarkers(added: readonly Schema[], library: Library): string[] {
  const looksMarked = (node: Schema): boolean => allMarkers().some(({ schema }) => sameJson(node, schema))
  return added
    .filter((schema) => !seen.has(schema.$id) && allMarkers().length > 0 && !library.hasMarkers(schema.$id as string))
    .filter((schema) => [...objectsIn(schema)].some(looksMarked))
    .map(
      ({ $id }) =>
        `${$id} was added before this package was imported, so addSchema has dropped the marker in it. List it in the bundle's schemas too, or import the package before the app is made.`,
    )
}
