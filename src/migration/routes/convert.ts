import type { EndpointConverter } from '../../history/edit/route-editor.js'
import { callConverter } from '../../history/steps/converters.js'
import { isThenable } from '../../realm.js'
import type { ConverterContext } from '../../versions/instruction.js'
import { inTurn, type Maybe } from '../maybe.js'
import { blame } from '../runtime/runtime.js'

/** Runs endpoint converters on a draft. `excuse` names the errors that only end the converter which threw them. */
export function runConverters(
  converters: readonly EndpointConverter[],
  draft: object,
  context: ConverterContext,
  excuse?: (error: unknown) => boolean,
): Maybe<undefined> {
  return inTurn(converters, ({ convert, change }): Maybe<undefined> => {
    const failed = (error: unknown): undefined => {
      if (!excuse?.(error)) throw blame(change, error)
    }
    try {
      const result = callConverter(convert, draft, context)
      return isThenable(result) ? Promise.resolve(result).then(() => undefined, failed) : undefined
    } catch (error) {
      return failed(error)
    }
  })
}
