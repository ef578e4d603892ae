import { PART_KEYS } from '../../migration/routes/request.js'
import type { Validator } from '../../plugin/plans/compilers.js'
import type { Schema } from '../../schema/schema.js'
import type { Place } from '../payloads/edges.js'
import { extremeDigits, type Rule, rulesIn, witnessesOf } from '../payloads/witnesses.js'
import { wholeWay } from '../proof/failures.js'
import type { Crossing, Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { Payload } from '../trips/trip.js'
import { copyOf } from '../values.js'

const FIX =
  'Leave head as wide as the older version, and put the limit in a `head` change. Or have `up` make the value fit, or refuse it with a 4xx error.'
/** What an object demands as a whole depends on the fields that the change takes from it. */
const OF_WHOLE = /^(min|max)Properties$/

/**
 * Compares each place of an older request with the rules that the newer versions have and it lacks. For each such rule it
 * makes a value that breaks it, however large, and sends that to head.
 */
export async function findNarrower(crossing: Crossing, newer: readonly Schema[], proof: Proof): Promise<void> {
  const { way, span, sample, focus } = crossing
  const { sender, findings } = proof
  const rules = rulesIn(newer)
  const breaks = ({ node, keyword, isCustom }: Rule, value: unknown): boolean =>
    isCustom || OF_WHOLE.test(keyword) || !sender.side(span.newer).checker.accepts(node, value)
  /** Tells whether the value makes a valid request. */
  const send = async (place: Place, value: unknown, askApp: boolean): Promise<boolean> => {
    const payload = place.wrap(value) as Payload
    if (!sender.accepts(way, payload)) return false
    findings.count()
    const { arrival } = await sender.send(way, { payload })
    if (arrival && (askApp || !sender.side(way.to).checker.accepts(arrival.node, arrival.payload)))
      await confirm(payload, crossing, proof)
    return true
  }
  for (const place of sample.visits.filter((each) => each.path.length > 0 && focus.concerns(each))) {
    for (const alternative of sample.builder.alternatives(place.schema)) {
      for (const value of focus.hasCode ? extremeDigits(alternative, sample.builder) : [])
        await send(place, value, false)
      for (const rule of rules) {
        const schema = OF_WHOLE.test(rule.keyword) ? { ...alternative, [rule.keyword]: undefined } : alternative
        for (const value of witnessesOf(schema, rule, sample.builder)) {
          if (value === undefined || !breaks(rule, value)) continue
          if ((await send(place, value, rule.isCustom)) && rule.keyword !== 'minProperties') break
        }
      }
    }
  }
}

async function confirm(witness: Payload, { way, span }: Crossing, proof: Proof): Promise<void> {
  const { sender, carriers, findings } = proof
  for (const carrier of carriers.of(way.trip, way.from, span).slice(0, 3)) {
    const whole = wholeWay(carrier.trip, span, proof)
    const payload = whole && carrier.wrap(witness)?.payload
    if (!whole || !payload) continue
    const { arrival, fault } = await sender.send(whole, { payload })
    const reason = arrival && (fault?.reason ?? refusalByApp(whole, payload, arrival.payload))
    if (!reason) continue
    const misfits = async (part: Way): Promise<boolean> => {
      const partial = (await sender.send(part, { payload })).arrival
      return !partial || !sender.side(part.to).checker.accepts(partial.node, partial.payload)
    }
    const change = (await sender.blame(whole, misfits)) ?? way.trip.own.findLast((index) => index < span.older)
    const key = findings.keyOf('narrower', change, fault?.signature.split('.').at(-1) ?? reason)
    findings.warn(key, carrier.trip, change, {
      kind: 'narrower',
      reason: `Head refuses a request that ${whole.version} allows: ${reason}`,
      fix: FIX,
      payload,
      result: arrival.payload,
    })
    return
  }
}

/** Only the app's Ajv knows its own formats and keywords, and whether it strips an undeclared field or refuses it. */
function refusalByApp({ trip, from }: Way, sent: Payload, arrived: Payload): string | undefined {
  if (!trip.served) return undefined
  const isPlainAjv = (validate: Validator | undefined): validate is Validator =>
    validate?.schemaEnv !== undefined && !('$async' in validate && validate.$async)
  try {
    for (const { part, client, head } of trip.served.route.plan(from).request(trip.served.mediaType).parts) {
      const name = PART_KEYS[part]
      if (!isPlainAjv(client) || !isPlainAjv(head) || !client(copyOf(sent[name])) || head(copyOf(arrived[name])))
        continue
      const [{ instancePath = '', message = '' } = {}] = head.errors as { instancePath?: string; message?: string }[]
      return `${name}${instancePath.replaceAll('/', '.')} ${message}`
    }
  } catch {
    // An older schema that does not compile is a finding of its own.
  }
  return undefined
}
