import { MigrationFailedError } from '../errors.js'
import { Refusal } from '../history/steps/converters.js'
import { givenIdOf } from '../schema/markers/derived.js'
import type { Schema } from '../schema/schema.js'
import type { Change } from '../versions/timeline.js'
import { ConverterFailure, isRefusal, MustWait } from './runtime/runtime.js'

/**
 * The coded error for anything thrown during a migration, unless it refuses the request. The message can reach a
 * client, so it holds no data; the cause has the rest.
 */
export function migrationError(task: string, error: unknown): Error {
  if (isRefusal(error)) return error as Error
  const overflow = error instanceof RangeError && error.message.includes('call stack')
  const known = error instanceof ConverterFailure || error instanceof Unfit
  const reason = overflow
    ? 'the value is cyclic, or nests too deeply'
    : known
      ? error.message
      : 'the value could not be read'
  const failure = new MigrationFailedError(`Could not migrate ${task}: ${reason}.`)
  failure.cause = known ? error.cause : error
  return failure
}

/** Throws that error for a method of the bundle. `waiting` names the method that can wait for a look-up. */
export function failureOutsideRequests(node: Schema, way: string, waiting: string): (error: unknown) => never {
  const explained = (error: unknown): unknown => {
    if (error instanceof MustWait) return new Unfit(`${error.message}. Use versions.${waiting}`, [], error.cause)
    // There is no request to refuse.
    return error instanceof Refusal ? new Unfit(`it ${error.message}`, [], error) : error
  }
  return (error) => {
    throw migrationError(`${givenIdOf(node) ?? 'the value'} ${way}`, explained(error))
  }
}

/** A migration's result does not fit the schema of the side that receives it. */
export class Unfit extends Error {
  /** The changes that it went through. */
  readonly suspects: readonly Change[]

  constructor(reason: string, suspects: readonly Change[], cause: unknown) {
    const labels = suspects.slice(0, 5).map((change) => change.label)
    const more = suspects.length > labels.length ? ` and ${suspects.length - labels.length} more` : ''
    super(labels.length === 0 ? reason : `${reason}, after ${labels.join(', ')}${more}`, { cause })
    this.suspects = suspects
  }
}
