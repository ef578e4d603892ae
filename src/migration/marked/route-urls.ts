import type { Journey, Speller } from '../../history/routes/speller.js'
import { Refusal } from '../../history/steps/converters.js'
import { isPromise } from '../../realm.js'
import type { RouteUrlMeaning } from '../../schema/markers/route-url.js'
import { jsonValue } from '../../schema/values/json.js'
import { Unfit } from '../failure.js'
import type { Move } from '../runtime/runtime.js'
import { isMidway, type Respeller } from './span.js'

/** A URL can have another in its query, and each is followed back up, so the work doubles with every level. */
const MAX_NESTING = 4
let nesting = 0

/** A URL goes the whole way at once, since it may be in the spelling of either end, and is in none between. */
export const respellUrls: Respeller = (span, { history }) => {
  const { from, whole, value } = span
  const { rel } = value.meaning as RouteUrlMeaning
  const isDown = whole.from < whole.to
  const way = {
    from: isDown ? Math.floor(from) : Math.ceil(from),
    to: isDown ? Math.ceil(whole.to) : Math.floor(whole.to),
    relations: rel?.toLowerCase().split(' '),
    isRepeat: isMidway(span, history),
  }
  const move: Move = (given, context) => {
    const url = jsonValue(given)
    if (Array.isArray(url)) return url.map((item) => move(item, context))
    if (typeof url !== 'string') return given
    try {
      if (++nesting > MAX_NESTING) throw new Unfit(`URLs nest more than ${MAX_NESTING} deep`, [], undefined)
      return spellNow(history.speller as Speller, url, { ...way, context })
    } catch (error) {
      throw !isDown && context.request ? new Refusal('has a URL that cannot be followed', { cause: error }) : error
    } finally {
      nesting--
    }
  }
  return move
}

/** For callers that cannot wait. */
export function spellNow(speller: Speller, url: string, journey: Journey): string {
  const spelled = speller.spell(url, journey)
  if (!isPromise(spelled)) return spelled
  spelled.catch(() => {})
  throw new Unfit('a URL has to pass an async converter, which only a link in a header can wait for', [], undefined)
}
