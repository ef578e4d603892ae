import type { ErrorObject } from 'ajv'
import { isLiteral } from '../../realm.js'
import { isRecord, type Schema } from '../schema.js'

/** What a validator of Standard Schema found wrong. */
export interface Issue {
  message: string
  /** Zod's name for the kind of issue. */
  code?: string
  path?: readonly unknown[]
}

export interface Verdict {
  value?: unknown
  issues?: readonly Issue[]
}

/** A schema of a library such as Zod, ArkType or Valibot, as far as https://standardschema.dev describes it. */
export interface StandardSchema {
  '~standard': {
    vendor: string
    validate(value: unknown): Verdict | Promise<Verdict>
    jsonSchema?: Record<'input' | 'output', (options: object) => Schema>
  }
}

export function isStandard(value: unknown): value is StandardSchema {
  if (Object(value) !== value || !('~standard' in (value as object))) return false
  // Zod hides the same key on the JSON Schemas that it writes, and those are for Ajv.
  return !(isRecord(value) && isLiteral(value)) || Object.prototype.propertyIsEnumerable.call(value, '~standard')
}

/** Whether a route's schema is for the compilers of such a library, which take it only as it was written. */
export function needsItsLibrary(written: unknown): boolean {
  return isStandard(written) || (isRecord(written) && isStandard(written.properties))
}

/** What a schema takes or gives, in its library's own JSON Schema. It throws where the library cannot say. */
export function standardJsonSchema(schema: StandardSchema, side: 'input' | 'output', libraryOptions?: object): Schema {
  const { vendor, jsonSchema } = schema['~standard']
  if (!jsonSchema) throw new Error(`this schema of ${vendor} lacks Standard JSON Schema`)
  return jsonSchema[side]({ target: 'draft-07', libraryOptions })
}

/** The verdict of a schema that has no async code. */
export function verdictOf(schema: StandardSchema, value: unknown): Verdict {
  const verdict = schema['~standard'].validate(value)
  if (!(verdict instanceof Promise)) return verdict
  verdict.catch(() => {})
  throw new Error('A refinement of an older schema is async, or has thrown.')
}

/** Whether a schema is content with no value. */
export function takesNothing(schema: StandardSchema): boolean {
  try {
    return !verdictOf(schema, undefined).issues
  } catch {
    return false
  }
}

/** Issues in the form of Ajv's errors, as Fastify's Zod provider writes them. `pointer` leads to the judged value. */
export function errorsOf(issues: readonly Issue[], pointer: string): ErrorObject[] {
  return issues.map(({ code = 'invalid', path = [], message, ...params }) => {
    const instancePath = [pointer, ...path].join('/')
    return { keyword: code, instancePath, schemaPath: `#${instancePath}/${code}`, message, params }
  })
}

/** Whether a schema shows in JSON Schema that it gives something else than it takes. */
export function transforms(written: unknown): boolean {
  const [input, output] = (['input', 'output'] as const).map((side) => {
    try {
      // Defaults and stripped fields make these two differ as well.
      return JSON.stringify(standardJsonSchema(written as StandardSchema, side), (key, value) =>
        (key === 'required' && Array.isArray(value)) || value === false ? undefined : value,
      )
    } catch {
      return undefined
    }
  })
  return input !== undefined && input !== output
}
