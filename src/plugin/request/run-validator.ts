import type { FastifyRequest } from 'fastify'
import type { Maybe } from '../../migration/maybe.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import { isThenable } from '../../realm.js'
import type { RequestPart } from '../../versions/instruction.js'
import type { Validator } from '../plans/compilers.js'

/** A part that was refused, with a list of Ajv's errors or an `Error`. */
export interface Failure {
  part: RequestPart
  error: unknown
}

/** A request, or an object that holds a copy of one part under the same key. */
export type PartHolder = Partial<Record<(typeof PART_KEYS)[RequestPart], unknown>>

/** Calls a validator as Fastify does: it may be async, throw, coerce in place, or return a replacement. */
export function runValidator(
  validate: Validator,
  part: RequestPart,
  request: FastifyRequest,
  holder: PartHolder = request,
): Maybe<Failure | undefined> {
  const key = PART_KEYS[part]
  const data = holder[key] ?? null
  let result: unknown
  try {
    result = validate.schemaEnv ? validate(data, { parentData: holder, parentDataProperty: key }) : validate(data)
  } catch (error) {
    return {
      part,
      error: Object.assign(error instanceof Error ? error : new Error(String(error)), { statusCode: 500 }),
    }
  }
  if (result === true) return undefined
  const read = (outcome: unknown): Failure | undefined => {
    const { error } = Object(outcome) as { error?: unknown }
    const refusal = outcome === false ? validate.errors : error
    if (refusal) return { part, error: refusal }
    if ('value' in Object(outcome)) holder[key] = (outcome as { value: unknown }).value
    return undefined
  }
  if (!isThenable(result)) return read(result)
  // Since Fastify 5.12.2 an async validator only passes or fails, as it may resolve with the client's own data.
  const unwraps = /^5\.(?:11\.|12\.[01]$)/.test(request.server.version)
  return Promise.resolve(result).then(
    (outcome) => read(unwraps || outcome === false ? outcome : true),
    (error) => ({ part, error: error || new Error('A validator failed without an error.') }),
  )
}
