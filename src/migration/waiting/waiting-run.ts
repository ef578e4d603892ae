import { cached } from '../../cached.js'
import { ConverterMisuse } from '../../history/steps/converters.js'
import { mayRead } from '../../history/steps/reads.js'
import { isPromise } from '../../realm.js'
import { resumeLater } from '../../scratch.js'
import type { Converter, ConverterContext } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Maybe } from '../maybe.js'
import { copy } from '../runtime/copy.js'
import { whileAwaited } from '../runtime/hidden-fields.js'
import { blame, ConverterFailure, type Move, runConverter } from '../runtime/runtime.js'
import { type Callee, type CallOrder, calleeOf } from './call-order.js'
import { Placeholders } from './placeholders.js'

/** A call that is ready. `start` makes it, and gives its result or a promise. */
interface Call {
  start(): unknown
  result: symbol
}

let current: WaitingRun | undefined

/** The run that generated code is working for. */
export function currentRun(): WaitingRun {
  return current as WaitingRun
}

/**
 * Migrates one value whose converters may wait. It does all that it can without them, makes all the calls of one,
 * awaits those, and goes on.
 */
export class WaitingRun {
  readonly values = new Placeholders()
  readonly #order: CallOrder
  readonly #made: unknown[]
  readonly #queued = new Map<Callee, Call[]>()
  readonly #resume = resumeLater()

  /** `made` lists the calls of an attempt that met a promise, each as the function and its result. None is repeated. */
  constructor(order: CallOrder, made: readonly unknown[] = []) {
    this.#order = order
    this.#made = made.toReversed()
  }

  migrate(move: Move, value: unknown, context: ConverterContext): Maybe<unknown> {
    const result = this.#work(() => move(value, context))
    return this.#queued.size === 0 ? result : this.#finish(result)
  }

  /** The result of a converter, or a placeholder for it. */
  invoke(run: Converter, change: Change, value: unknown, context: ConverterContext): unknown {
    const { values } = this
    const callee = calleeOf(run, change)
    // Otherwise each level of a tree would wait for the one below, and be a batch of its own.
    const matters = (name: string): boolean => mayRead(run, 'value', name) || !this.#order.isRecursive(callee)
    return values.when([values.whole(value, matters)], ([ready]) => {
      const start = (): unknown => runConverter(run, change, copy(ready), context)
      const wasMade = this.#made.length > 0
      if (!wasMade && callee.waits) return this.#queue(callee, start)
      const result = wasMade ? this.#recall(run, change) : start()
      if (!isPromise(result)) return result
      callee.waits = true
      return this.#queue(callee, () => result)
    })
  }

  #recall(run: Converter, change: Change): unknown {
    if (this.#made.pop() === run) return this.#made.pop()
    // The value changed while it was read, so the results at hand may belong to other parts of it.
    throw new ConverterFailure(
      change,
      new ConverterMisuse('ran beside one that returned a promise. Declare that one async'),
    )
  }

  #queue(callee: Callee, start: Call['start']): symbol {
    const result = this.values.create()
    cached(this.#queued, callee, () => []).push({ start, result })
    return result
  }

  async #finish(result: unknown): Promise<unknown> {
    const { values } = this
    while (this.#queued.size > 0) {
      const callee = this.#order.first([...this.#queued.keys()])
      const calls = this.#queued.get(callee) as Call[]
      this.#queued.delete(callee)
      const results = await this.#work(() => whileAwaited(callee.change, this.#startAll(calls, callee)))
      this.#work(() => {
        for (const [index, call] of calls.entries()) values.resolve(call.result, results[index])
        values.drain()
      })
    }
    return values.now(result)
  }

  #startAll(calls: readonly Call[], { change }: Callee): Promise<unknown[]> {
    return Promise.all(calls.map(({ start }) => start())).catch((error: unknown) => {
      // Going down, a 404 from another service is not the client's fault.
      throw this.#order.direction === 'up' ? blame(change, error) : new ConverterFailure(change, error)
    })
  }

  #work<Result>(work: () => Result): Result {
    const outer = current
    current = this
    try {
      return this.#resume(work)
    } finally {
      current = outer
    }
  }
}
