import { declaredAs, WATCHER, type WatchedContext } from '../../history/steps/converters.js'
import type { Maybe } from '../../migration/maybe.js'
import { isThenable } from '../../realm.js'
import { runAs } from '../../versions/ambient.js'
import type { ConverterContext } from '../../versions/instruction.js'
import type { Timeline } from '../../versions/timeline.js'
import { isSelfContained } from './self-contained.js'

/** The functions that have turned out to return a promise, so that none runs twice. */
const promising = new WeakSet<object>()

/**
 * Runs a migration as a client of `version` would, with no request. It throws if that takes a look-up, the request,
 * the clock or chance. Code that shows as much is never called.
 */
export function rehearse<Result>(
  timeline: Timeline,
  version: string,
  run: (context: ConverterContext) => Result,
): Result {
  let isSpoiled = false
  const refuse = (): never => {
    isSpoiled = true
    throw new Error('The code needs more than its value.')
  }
  const context: WatchedContext = {
    version,
    [WATCHER](convert, value, given) {
      const declared = declaredAs(convert)
      if (promising.has(declared) || !isSelfContained(declared)) refuse()
      const result = convert(value, given)
      if (!isThenable(result)) return result
      promising.add(declared)
      isSpoiled = true
      return atOnce(result)
    },
  }
  Object.defineProperties(context, { request: { get: refuse }, original: { get: refuse } })
  const result = runAs({ timeline, version }, () => run(context))
  // The code may have caught the refusal.
  return isSpoiled ? refuse() : result
}

/** A result that did not have to be waited for. */
export function atOnce<Result>(result: Maybe<Result>): Result {
  if (!isThenable(result)) return result as Result
  // Nobody awaits it, and its rejection would end the process.
  Promise.resolve(result).catch(() => {})
  throw new Error('The code has to be awaited.')
}
