import type { RequestData } from '../../../migration/request.js'
import { isThenable } from '../../../realm.js'
import type { Converter, ConverterContext } from '../../../versions/instruction.js'

/** The converters that have been seen to leave a URL alone. They are not run for a link again. */
const indifferent = new WeakSet<Converter>()

/**
 * Runs a `convertRequest` on a link. One that is about the body or the headers has no say: it may fail without them,
 * and is not waited for.
 */
export function convertUrl(convert: Converter, data: RequestData, context: ConverterContext): unknown {
  if (indifferent.has(convert)) return undefined
  let touched = false
  const note = (key: string | symbol): string | symbol => {
    touched ||= key === 'params' || key === 'query'
    return key
  }
  const draft = new Proxy(data, {
    get: (target, key) => Reflect.get(target, note(key)),
    set: (target, key, value) => Reflect.set(target, note(key), value),
  })
  const failed = (error: unknown): void => {
    if (touched) throw error
  }
  let result: unknown
  try {
    result = convert(draft, context)
  } catch (error) {
    failed(error)
  }
  // It may get to the URL only after an `await`, or for another request.
  if (touched || /\b(?:params|query)\b/.test(String(convert)))
    return isThenable(result) ? result.then(undefined, failed) : undefined
  indifferent.add(convert)
  if (isThenable(result)) result.then(undefined, () => {})
  return undefined
}
