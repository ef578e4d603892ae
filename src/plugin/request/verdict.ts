import type { FastifyRequest, FastifySchemaValidationError } from 'fastify'
import { SetupError } from '../../errors.js'
import { REQUEST_PARTS } from '../../history/routes/route.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import type { RequestPart } from '../../versions/instruction.js'
import type { Validator } from '../plans/compilers.js'
import type { Done } from '../routing/hooks.js'
import type { RequestState } from '../routing/request-state.js'
import type { Failure, PartHolder } from './run-validator.js'

/*
 * An old request has been validated by the time that Fastify's own step comes, which must not run the validators again.
 * That step is still the way to the app's `schemaErrorFormatter` and `attachValidation`. A validator gets a part and
 * not the request, so the verdict travels in the part's place, and the part is put back as it is read.
 */

const VERDICT = Symbol('fastify-api-versions.verdict')

interface Carrier {
  [VERDICT]?(): true | { error: unknown }
}

/** Head's validator for a part, which gives way to a verdict. */
export function acceptingVerdicts(head: Validator): Validator {
  const validate: Validator = (data, ...rest) =>
    (data as Carrier | null | undefined)?.[VERDICT]?.() ?? head(data, ...rest)
  // `errors`, and whatever else Fastify or a user reads from it, are head's.
  return Object.setPrototypeOf(validate, head)
}

/** Stands in for a part that only older versions have a schema for. */
export function placeholderValidator(part: RequestPart): Validator {
  return acceptingVerdicts(() => {
    throw new SetupError(`This route has no schema for its ${part} in head. Call validateInput without a part.`)
  })
}

/** Ends the `preValidation` hook, so that Fastify finds the request valid, or refuses it for `failure`. */
export function passVerdict(
  request: FastifyRequest,
  state: RequestState,
  failure: Failure | undefined,
  done: Done,
): void {
  const parts = REQUEST_PARTS.filter((part) => isAskedAbout(request, part))
  if (failure && !parts.includes(failure.part)) {
    const error = validationError(failure, state)
    if (!request.routeOptions.attachValidation) {
      done(error)
      return
    }
    request.validationError = error
  }
  const holder: PartHolder = request
  const values = parts.map((part) => holder[PART_KEYS[part]])
  const putBack = (index: number): void => {
    // Assigning `request.headers` sets what is added to the raw ones.
    holder[PART_KEYS[parts[index] as RequestPart]] = values[index] === request.raw.headers ? undefined : values[index]
  }
  state.progress = parts.length === 0 ? 'validated' : 'validating'
  for (const [index, part] of parts.entries()) {
    const carrier: Carrier = {
      [VERDICT]() {
        const failed = failure?.part === part
        for (let each = index; each < (failed ? parts.length : index + 1); each++) putBack(each)
        if (failed || index === parts.length - 1) state.progress = 'validated'
        return failed ? { error: failure.error } : true
      },
    }
    holder[PART_KEYS[part]] = carrier
  }
  done()
}

function isAskedAbout(request: FastifyRequest, part: RequestPart): boolean {
  const found: unknown = request.getValidationFunction(part)
  return typeof found === 'function' || Object.hasOwn(Object(found), request.mediaType ?? '')
}

/** Fastify's own error, for a media type that it has no validator for. */
function validationError(failure: Failure, { routed }: RequestState): NonNullable<FastifyRequest['validationError']> {
  const { part, error } = failure
  const listed = Array.isArray(error)
  const format = routed?.route.options.schemaErrorFormatter
  const formatted = listed ? (format?.(error, part) ?? new Error(describeFailure(failure))) : (error as Error)
  const known = { statusCode: 400, code: 'FST_ERR_VALIDATION', ...formatted }
  return Object.assign(formatted, known, { validation: listed ? error : undefined, validationContext: part })
}

export function describeFailure({ part, error }: Failure): string {
  const errors = error as FastifySchemaValidationError[]
  return errors.map(({ instancePath = '', message }) => `${part}${instancePath} ${message}`).join(', ')
}
