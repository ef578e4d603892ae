import type { Ajv, ErrorObject } from 'ajv'
import { cached, once } from '../../cached.js'
import { createAjv } from '../../migration/validator.js'
import { selfContained, type View } from '../../schema/emit.js'
import { withoutSampleIds } from '../../schema/sample-ids.js'
import { copyPart, isPlain, type Schema } from '../../schema/schema.js'
import { forRequests } from '../../schema/standard/judged-requests.js'
import type { RequestPart } from '../../versions/instruction.js'
import { coercionUndo } from './coercion.js'
import { withLowerCaseNames } from './header-names.js'

/** What a validator returns to Fastify. */
export type Outcome = true | { value: unknown } | { error: ErrorObject[] }

/** The mark by which `hasZodFastifySchemaValidationErrors` knows an error, as the app's error handler may ask it. */
const ZOD_ERROR = Symbol.for('ZodFastifySchemaValidationError')

const instances = new Map<string, Ajv>()

/** Compiles with the plugin's own Ajv. Only a body has types of its own; the other parts are text, to be coerced. */
export function compileNeutral(schema: Schema, coerces: boolean, allErrors = false): ReturnType<Ajv['compile']> {
  const ajv = cached(instances, `${coerces} ${allErrors}`, () =>
    createAjv({ useDefaults: true, coerceTypes: coerces && 'array', allErrors }),
  )
  try {
    return ajv.compile(withoutSampleIds(schema))
  } finally {
    ajv.removeSchema()
  }
}

/**
 * Validates a version of a Zod schema, or of another that the app's compiler takes only as it was written. It applies
 * defaults and coercions, and runs none of the app's code.
 */
export function ownValidator(node: Schema, view: View, part: RequestPart, closed = false): (data: unknown) => Outcome {
  const lower = (each: Schema): Schema => withLowerCaseNames(view.finish(each))
  const written = selfContained(node, forRequests(part === 'headers' ? { ...view, finish: lower } : view, closed))
  const coerces = part !== 'body' && !closed
  const validate = compileNeutral(written, coerces)
  const listErrors = once(() => compileNeutral(written, coerces, true))
  const undoCoercion = coerces ? coercionUndo(node, view) : undefined
  return (data) => {
    const sent = undoCoercion && copyPart(data)
    const holder = { data }
    const place = { parentData: holder, parentDataProperty: 'data' } as unknown as Parameters<typeof validate>[1]
    if (!validate(data, place)) {
      const { errors } = isSmall(data) && !listErrors()(data, place) ? listErrors() : validate
      return { error: reported(errors ?? []) }
    }
    const value = undoCoercion ? undoCoercion(sent, holder.data) : holder.data
    return value === data || { value }
  }
}

/** Ajv's time to list every error grows with the square of their number, so a large value gets only its first. */
function isSmall(data: unknown): boolean {
  const values = [data]
  for (const value of values) {
    const inner = isPlain(value) ? Object.values(value) : []
    if (values.length + inner.length > 1000) return false
    values.push(...inner)
  }
  return true
}

/** As Zod has them: one error for a union that nothing fits. */
function reported(errors: readonly ErrorObject[]): ErrorObject[] {
  const unions = errors.filter(({ keyword }) => keyword === 'anyOf' || keyword === 'oneOf')
  const branches = [...new Set(unions.map(({ schemaPath }) => `${schemaPath}/`))]
  return errors
    .filter(({ keyword, schemaPath }) => keyword !== 'if' && !branches.some((start) => schemaPath.startsWith(start)))
    .map(asZodError)
}

export function asZodError(error: ErrorObject): ErrorObject {
  return { ...error, instancePath: error.instancePath || '/', [ZOD_ERROR]: true } as ErrorObject
}
