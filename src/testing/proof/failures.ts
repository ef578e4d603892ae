import { mapValues } from '../../schema/schema.js'
import { valueTrip } from '../trips/schema-trip.js'
import type { Payload, Trip } from '../trips/trip.js'
import type { Proof } from './proof.js'
import type { Fault, Way } from './sender.js'
import type { Span } from './spans.js'

/** How many payloads that fail alike are followed up, in case a validator or a converter mends the first ones. */
const ATTEMPTS = 5
/** How many routes are listed for one fault of a named schema. */
const LISTED = 10

/** The whole way between head and the first clients of a carrier that cross a span. */
export function wholeWay(trip: Trip, span: Span, { spans }: Proof): Way | undefined {
  const first = spans.find(({ older }) => older >= span.older && trip.livesAt(older))
  if (!first) return undefined
  const [from, to] = trip.direction === 'up' ? [first.older, 0] : [0, first.older]
  return { trip, from, to, version: first.version }
}

/**
 * A fault between two neighbouring versions is only a suspicion: a newer version may be wider again, and a converter
 * around the schema may mend it. It is a failure once a route's whole message shows it on its whole way.
 */
export class Failures {
  readonly #proof: Proof
  readonly #attempts = new Map<string, number>()
  /** The faults that each route is known to have. */
  readonly #known = new Set<string>()

  constructor(proof: Proof) {
    this.#proof = proof
  }

  /** `failing` is as it set out: from the span's older side, or from head. */
  async suspect(trip: Trip, span: Span, failing: Payload, suspicion: Fault): Promise<void> {
    const proof = this.#proof
    const { findings, carriers, sender } = proof
    const key = findings.keyOf(trip, suspicion.change ?? span, suspicion.signature)
    const attempts = this.#attempts.get(key) ?? 0
    if (attempts >= ATTEMPTS || this.#known.has(findings.keyOf(trip, suspicion.signature))) return
    let listed = 0
    let payload = failing
    for (const carrier of carriers.of(trip, trip.direction === 'up' ? span.older : 0, span)) {
      const way = wholeWay(carrier.trip, span, proof)
      const whole = way && carrier.wrap(payload)?.payload
      const fault = whole && (await sender.send(way, { payload: whole })).fault
      if (!fault) continue
      const known = findings.keyOf(carrier.trip, fault.signature)
      const fails = async (candidate: Payload): Promise<boolean> => {
        const wrapped = carrier.wrap(candidate)
        const outcome = wrapped && (await sender.send(way, wrapped))
        return outcome?.fault?.signature === fault.signature
      }
      if (!this.#known.has(known)) {
        if (payload === failing) payload = { ...(await sender.shrink({ trip, from: way.from }, failing, fails)) }
        await this.#report(way, carrier.wrap(payload)?.payload ?? whole, fault)
      }
      this.#known.add(known)
      if (++listed === LISTED) break
    }
    if (listed > 0) this.#known.add(findings.keyOf(trip, suspicion.signature))
    this.#attempts.set(key, attempts + 1)
  }

  async #report(way: Way, payload: Payload, seen: Fault): Promise<void> {
    const { sender, findings } = this.#proof
    let outcome = await sender.send(way, { payload })
    const change =
      outcome.fault?.change ??
      (await sender.blame(way, async (part) => {
        const partial = await sender.send(part, { payload })
        if (partial.fault) outcome = partial
        return partial.fault !== undefined
      }))
    const { reason, signature } = outcome.fault ?? seen
    const versions = await this.#versionsMeeting(way, payload)
    findings.fail(way.trip, change, signature, { versions, reason, payload, result: outcome.arrival?.payload })
  }

  async #versionsMeeting(way: Way, payload: Payload): Promise<string[]> {
    const { timeline } = this.#proof.sender.history
    const { trip } = way
    const first = Math.max(way.from, way.to)
    const known = new Map<number, boolean>()
    const versions: string[] = []
    for (const { value: version } of timeline.versions) {
      const stage = timeline.stageOf(version)
      if (stage < first || !trip.livesAt(stage)) continue
      const alike = trip.changes.findLast((index) => index < stage) ?? -1
      if (!known.has(alike)) known.set(alike, stage === first || (await this.#meets(way, payload, stage, version)))
      if (known.get(alike)) versions.push(version)
    }
    return versions
  }

  /** A request that cannot be put in an older version's terms is taken to be one that its clients can send. */
  async #meets(way: Way, payload: Payload, stage: number, version: string): Promise<boolean> {
    const { sender } = this.#proof
    const { trip, from } = way
    if (trip.direction === 'down')
      return (await sender.send({ ...way, to: stage, version }, { payload })).fault !== undefined
    const parts = mapValues(trip.partsAt(from), ({ node }) => valueTrip(node, '', 'down', sender.migrations))
    const older: Payload = { ...payload }
    for (const [name, part] of Object.entries(parts)) {
      const { arrival } = await sender.send(
        { trip: part, from, to: stage, version },
        { payload: { body: payload[name] } },
      )
      older[name] = arrival?.payload.body
    }
    const again = { ...way, from: stage, version }
    return !sender.accepts(again, older) || (await sender.send(again, { payload: older })).fault !== undefined
  }
}
