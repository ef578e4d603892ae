import { ConverterMisuse, Refusal } from '../../history/steps/converters.js'
import { isPromise, isThenable } from '../../realm.js'
import { matches } from '../../schema/inspect.js'
import { isRecord, put } from '../../schema/schema.js'
import { jsonValue, readField } from '../../schema/values/json.js'
import { asWritten } from '../../schema/values/scalars.js'
import type { Converter, ConverterContext } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { copy, copyField, isFlat, lastingCopy, restore, takeUnread } from './copy.js'
import { forwardTaken, keepReadable, running } from './hidden-fields.js'

type Entries = Record<string, unknown>

/** Moves a value to another shape. It never modifies its input, and shares with it what does not change. */
export type Move = (value: unknown, context: ConverterContext) => unknown

/** User code failed while data was being migrated. */
export class ConverterFailure extends Error {
  readonly change: Change | undefined

  constructor(change: Change | undefined, cause: unknown) {
    const what = cause instanceof ConverterMisuse ? cause.message : 'threw an error'
    super(`a converter of ${change?.label} ${what}`, { cause })
    this.change = change
  }
}

/** A converter has to be awaited, in code that cannot wait. */
export class MustWait extends ConverterFailure {
  constructor(change: Change | undefined) {
    super(change, new ConverterMisuse('is async, or returned a promise, and this call cannot wait for it'))
  }
}

/** The calls of the plain code that is running, if waiting code may have to take over: each function and its result. */
export const journal: { made?: unknown[] } = {}

/** Calls a converter on the private copy that was made last. If it has to be awaited, the result is a real promise. */
export function runConverter(
  run: Converter,
  change: Change | undefined,
  value: unknown,
  context: ConverterContext,
): unknown {
  const [unread, outer] = [takeUnread(), running.change]
  running.change = change
  try {
    const result = run(value, context)
    if (isThenable(result)) return restoringLater(Promise.resolve(result), unread)
    restore(unread)
    return result
  } catch (error) {
    throw blame(change, error)
  } finally {
    running.change = outer
  }
}

/** This also handles a rejection, which would end the process if the migration failed before it awaits the call. */
function restoringLater(call: Promise<unknown>, unread: ReturnType<typeof takeUnread>): Promise<unknown> {
  const done = (): void => restore(unread)
  call.then(done, done)
  return call
}

/** What to throw for an error from user code: a refusal of the request stays as it is. */
export function blame(change: Change | undefined, error: unknown): unknown {
  return isRefusal(error) ? error : new ConverterFailure(change, error)
}

export function isRefusal(error: unknown): boolean {
  const status = (error as { statusCode?: unknown } | null | undefined)?.statusCode
  return error instanceof Refusal || (typeof status === 'number' && status >= 400 && status < 500)
}

/** The helpers that generated code calls. */
export const runtime = {
  EMPTY: Object.freeze(Object.create(null)) as Entries,
  copy,
  lastingCopy,
  isFlat,
  keepReadable,
  forwardTaken,
  takeUnread,
  put,
  readField,
  jsonValue,

  /** The object that JSON would see, or nothing. */
  asObject(value: unknown): Entries | undefined {
    const json = jsonValue(value)
    return isRecord(json) && !ArrayBuffer.isView(json) ? json : undefined
  },

  invoke(run: Converter, change: Change | undefined, value: unknown, context: ConverterContext): unknown {
    const result = runConverter(run, change, value, context)
    journal.made?.push(run, result)
    if (isPromise(result)) throw new MustWait(change)
    return result
  },

  /** Replaces a value that is given in another type than its schema's, by what it would be written as. */
  replaceWritten(replacements: ReadonlyMap<unknown, unknown>, value: unknown, types: readonly string[]): unknown {
    const written = asWritten(value, types)
    const member = typeof written === 'bigint' ? Number(written) : written
    return replacements.has(member) ? replacements.get(member) : value
  },

  /** Carries over the entries that no schema or step names. */
  others(target: Entries, source: Entries, named: ReadonlySet<string>, deep: boolean): void {
    for (const key of Object.keys(source)) {
      const value = named.has(key) ? undefined : source[key]
      // It would undo the migration when the result is serialized.
      if (value === undefined || (key === 'toJSON' && typeof value === 'function')) continue
      if (deep) copyField(target, key, value)
      else put(target, key, value)
    }
  },

  /** The index of the first pattern that matches, or the number of patterns. */
  patternOf(patterns: readonly string[], key: string): number {
    const index = patterns.findIndex((pattern) => matches(pattern, key))
    return index === -1 ? patterns.length : index
  },
}
