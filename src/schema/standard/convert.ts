import { cached } from '../../cached.js'
import { isLiteral } from '../../realm.js'
import { markerOf, withMarker } from '../markers/markers.js'
import { isRecord, type Schema } from '../schema.js'
import { fromStandard } from './from-standard.js'
import { fromZod } from './from-zod.js'
import { isStandard, type StandardSchema } from './standard.js'
import { isZod } from './zod-node.js'

const converted = new WeakMap<object, Schema>()

/**
 * A schema as its user wrote it, in JSON Schema. This is the one place where a schema of Zod, ArkType or Valibot
 * becomes that: its input side, with its `id` as `$id`. There is none for a schema that cannot say it, such as Joi's.
 */
export function jsonSchemaOf(written: unknown): Schema | undefined {
  if (isStandard(written)) return attempt(written).schema
  if (!isRecord(written)) return undefined
  // Fastify's Zod provider also takes a response as `{ description, properties: schema }`.
  if (isZod(written.properties)) return jsonSchemaOf(written.properties)
  if (written.isFluentSchema === true) return written.valueOf() as Schema
  return isLiteral(written) || Object.getPrototypeOf(written) === null ? written : undefined
}

/** Why `jsonSchemaOf` has nothing for a value, to follow its subject in a message. */
export function whyUnreadable(written: unknown): string {
  if (!isStandard(written)) return 'is neither a JSON Schema nor a schema with Standard JSON Schema'
  return `cannot be expressed in JSON Schema (${attempt(written).reason?.split('\n')[0]})`
}

/** A failure is not remembered: a lazy schema may only be waiting for a module to finish loading. */
function attempt(written: StandardSchema): { schema?: Schema; reason?: string } {
  try {
    return {
      schema: cached(converted, written, () =>
        isZod(written) ? fromZod(written) : withMarker(fromStandard(written), markerOf(written)),
      ),
    }
  } catch (error) {
    return { reason: error instanceof Error ? error.message : String(error) }
  }
}
