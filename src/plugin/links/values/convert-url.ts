import { mayRead } from '../../../history/steps/reads.js'
import type { RequestData } from '../../../migration/routes/request.js'
import { isThenable } from '../../../realm.js'
import type { Converter, ConverterContext } from '../../../versions/instruction.js'

const URL_PARTS = ['params', 'query']

/**
 * Runs a `convertRequest` on a link, unless it cannot get at the URL. One that turns out to be about the body or the
 * headers has no say, and may fail without them.
 */
export function convertUrl(convert: Converter, data: RequestData, context: ConverterContext): unknown {
  if (!URL_PARTS.some((part) => mayRead(convert, 'value', part))) return undefined
  let touched = false
  const note = (key: string | symbol): string | symbol => {
    touched ||= URL_PARTS.includes(key as string)
    return key
  }
  const draft = new Proxy(data, {
    get: (target, key) => Reflect.get(target, note(key)),
    set: (target, key, value) => Reflect.set(target, note(key), value),
  })
  const failed = (error: unknown): void => {
    if (touched) throw error
  }
  try {
    const result = convert(draft, context)
    return isThenable(result) ? Promise.resolve(result).then(undefined, failed) : undefined
  } catch (error) {
    return failed(error)
  }
}
