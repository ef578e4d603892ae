import { once } from '../../cached.js'
import { ConverterMisuse } from '../../history/steps/converters.js'
import { asOneRun } from '../../scratch.js'
import type { ConverterContext } from '../../versions/instruction.js'
import type { Maybe } from '../maybe.js'
import { ConverterFailure, journal, type Move, MustWait } from '../runtime/runtime.js'
import type { CallOrder } from './call-order.js'
import { WaitingRun } from './waiting-run.js'

/** A `Move` that gives a promise if a converter does. */
export type AsyncMove = (value: unknown, context: ConverterContext) => Maybe<unknown>

/** Runs plain code for a caller that cannot wait. */
export function neverWaiting(plain: Move): Move {
  return asOneRun((value, context: ConverterContext) => noting(undefined, plain, value, context))
}

export function alwaysWaiting(waiting: Move, order: CallOrder): AsyncMove {
  return (value, context) => new WaitingRun(order).migrate(waiting, value, context)
}

/** Noting results keeps them alive, which slows converters down. So it ends after this many calls without a promise. */
const TRIAL_CALLS = 100_000

/**
 * Runs plain code, until a function that is not declared `async` returns a promise. The waiting code then takes over,
 * with the results of the calls made so far, and serves from there on.
 */
export function waitingIfNeeded(plain: Move, writeWaiting: () => Move, order: CallOrder): AsyncMove {
  const waiting = once(writeWaiting)
  let waits = false
  let calls = 0
  return asOneRun((value, context: ConverterContext) => {
    if (waits) return new WaitingRun(order).migrate(waiting(), value, context)
    const made = calls < TRIAL_CALLS ? [] : undefined
    try {
      return noting(made, plain, value, context)
    } catch (error) {
      if (!(error instanceof MustWait)) throw error
      waits = true
      if (made) return new WaitingRun(order, made).migrate(waiting(), value, context)
      throw new ConverterFailure(error.change, new ConverterMisuse('returned a promise unexpectedly. Declare it async'))
    } finally {
      if (made) calls += made.length / 2
    }
  })
}

function noting(made: unknown[] | undefined, plain: Move, value: unknown, context: ConverterContext): unknown {
  const outer = journal.made
  journal.made = made
  try {
    return plain(value, context)
  } finally {
    journal.made = outer
  }
}
