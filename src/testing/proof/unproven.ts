import type { Payload, Trip } from '../trips/trip.js'
import { describePath } from '../values.js'
import { wholeWay } from './failures.js'
import type { Focus } from './focus.js'
import type { Proof, Sample } from './proof.js'
import type { Span } from './spans.js'

const EXAMPLES = 'Add "examples" to the schema, or to the fields that need special values.'

/** Names the places that a change concerns and that no value could be made for. */
export function reportBarren(trip: Trip, span: Span, { payloads, visits }: Sample, focus: Focus, proof: Proof): void {
  const { findings } = proof
  for (const place of payloads.length === 0 ? [] : visits) {
    if (!place.isBarren || !focus.concerns(place) || focus.far.has(place.schema) || !focus.near.has(place.schema))
      continue
    if (proof.sender.side(0).builder.alternatives(place.schema).length === 0) continue
    const reason = `No value could be generated for ${describePath(place.path)}.`
    const key = findings.keyOf('barren', trip.label, reason)
    findings.warn(key, trip, ownChange(trip, span), { kind: 'unchecked', reason, fix: EXAMPLES })
  }
}

/**
 * Reports a trip on which nothing was shown, as no payload could be made or all were refused. That fails a route which
 * has no other message either.
 */
export async function reportUnproven(trip: Trip, span: Span, refusal: string | undefined, proof: Proof): Promise<void> {
  const { sender, findings, carriers } = proof
  const from = trip.direction === 'up' ? span.older : 0
  const { builder, checker } = sender.side(from)
  const problemOf = ({ nodeAt }: Trip): string => {
    if (refusal !== undefined) return `Every generated request was refused, the first with ${JSON.stringify(refusal)}.`
    const parts = Object.entries(nodeAt(from).properties ?? {})
    const [name = 'body'] = parts.find(([, node]) => !checker.accepts(node, builder.value(node, 'least'))) ?? []
    return `No valid ${name} could be generated.`
  }
  let failed = false
  for (const { trip: carrier } of carriers.of(trip, from, span)) {
    const way = wholeWay(carrier, span, proof)
    const payload = builder.value(carrier.nodeAt(from), 'least') as Payload
    if (!way || !carrier.served) continue
    if (carrier !== trip && sender.accepts(way, payload) && !(await sender.send(way, { payload })).refused) continue
    const reason = `${problemOf(carrier)} ${EXAMPLES}`
    findings.fail(carrier, undefined, reason, { versions: [way.version], reason })
    failed = true
  }
  const key = findings.keyOf('unproven', trip)
  if (!failed)
    findings.warn(key, trip, ownChange(trip, span), { kind: 'unchecked', reason: problemOf(trip), fix: EXAMPLES })
}

function ownChange({ own }: Trip, { newer }: Span): number | undefined {
  return own.find((index) => index >= newer)
}
