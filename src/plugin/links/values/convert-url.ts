import type { RequestData } from '../../../migration/request.js'
import { isThenable } from '../../../realm.js'
import type { Converter, ConverterContext } from '../../../versions/instruction.js'

/** The converters that have been seen to leave a URL alone. They are not run for a link again. */
const indifferent = new WeakSet<Converter>()

/** Runs a `convertRequest` on a link. One that is about the body or headers has no say, and may fail without them. */
export function convertUrl(convert: Converter, data: RequestData, context: ConverterContext): unknown {
  if (indifferent.has(convert)) return undefined
  let touched = false
  const note = (key: string | symbol): void => {
    touched ||= key === 'params' || key === 'query'
  }
  const draft = new Proxy(data, {
    get(target, key) {
      note(key)
      return Reflect.get(target, key)
    },
    set(target, key, value) {
      note(key)
      return Reflect.set(target, key, value)
    },
  })
  const ended = (): void => {
    if (!touched) indifferent.add(convert)
  }
  const failed = (error: unknown): void => {
    if (touched) throw error
  }
  try {
    const result = convert(draft, context)
    return isThenable(result) ? Promise.resolve(result).then(ended, failed) : ended()
  } catch (error) {
    return failed(error)
  }
}
