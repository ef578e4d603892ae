import { isPromise } from '../realm.js'

/** A result that is only a promise when user code was async, so that the usual request never waits. */
export type Maybe<Value> = Value | Promise<Value>

export function after<Value, Result>(value: Maybe<Value>, next: (value: Value) => Maybe<Result>): Maybe<Result> {
  return isPromise(value) ? value.then(next) : next(value)
}

/** Runs `run` on each item in turn, and stops at the first that returns something. */
export function inTurn<Item, Result>(
  items: readonly Item[],
  run: (item: Item) => Maybe<Result | undefined>,
  start = 0,
): Maybe<Result | undefined> {
  for (let index = start; index < items.length; index++) {
    const result = run(items[index] as Item)
    if (isPromise(result)) return result.then((value) => value ?? inTurn(items, run, index + 1))
    if (result !== undefined) return result
  }
  return undefined
}

/** The result of `run`, or if that fails, of `failed`. */
export function recover<Value>(run: () => Maybe<Value>, failed: (error: unknown) => Maybe<Value>): Maybe<Value> {
  try {
    const result = run()
    return isPromise(result) ? result.catch(failed) : result
  } catch (error) {
    return failed(error)
  }
}

/**
 * Calls exactly one of `done` and `failed`, at once when `run` is synchronous. What they throw goes to the caller, or
 * to `thrown` if the caller has returned by then.
 */
export function settle<Value>(
  run: () => Maybe<Value>,
  done: (value: Value) => void,
  failed: (error: unknown) => void,
  thrown: (error: Error) => void,
): void {
  let result: Maybe<Value>
  try {
    result = run()
  } catch (error) {
    failed(error)
    return
  }
  if (isPromise(result)) result.then(done, failed).catch(thrown)
  else done(result)
}
