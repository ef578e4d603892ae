import { isLookUp } from '../../history/steps/converters.js'
import type { Converter } from '../../versions/instruction.js'

/** A function that is not `async` can still return a look-up's promise, and that shows only once it has run. */
const FETCHES =
  /\bPromise\b|\bfetch\(|\.(?:then|load|loadMany|query|execute|prepare|select|find(?:One|By|Unique|First|Many)\w*)\(/
const UNSTEADY = /\bDate\.now\b|\bnew Date\b(?!\(\s*[^\s)])|\brandom(?:UUID|Bytes|Int)?\(/
/** The name of the first parameter, which an endpoint's converter often calls `request`. */
const FIRST = /^(?:function\b[^(]*|[\w$]*(?=\())?\(?\s*([\w$]+)/
/** Each name that is called, other than that of the function itself. A method has its dot. */
const CALL = /(?:(?<!\.\.)\.|(?<!^|^function )(?<![\w$]))[\w$]+(?=(?:\?\.)?\()/g

const BUILT_IN = new Set([
  ...[String.prototype, Number.prototype, Array.prototype, Date.prototype, Array, Date, Math, Object, JSON].flatMap(
    (holder) => Object.getOwnPropertyNames(holder).map((name) => `.${name}`),
  ),
  ...['String', 'Number', 'Boolean', 'Date', 'parseInt', 'parseFloat', 'encodeURIComponent'],
  ...['if', 'for', 'switch', 'return', 'function'],
])

/**
 * Whether a function needs only its value, as far as its source tells: no look-up, request, clock or chance. Any
 * function of the app's may hide a look-up, so it must call nothing but the language's own.
 */
export function isSelfContained(convert: Converter): boolean {
  const source = String(convert)
  const first = FIRST.exec(source)?.[1]
  const readsRequest = convert.length > 1 && source.match(/\b(?:request|original)\b/g)?.some((word) => word !== first)
  const callsOut = source.match(CALL)?.some((name) => !BUILT_IN.has(name))
  return !(isLookUp(convert) || FETCHES.test(source) || UNSTEADY.test(source) || readsRequest || callsOut)
}
