import { findLost } from '../findings/lost.js'
import { findNarrower } from '../findings/narrower.js'
import { findRoundTrips } from '../findings/round-trip.js'
import { findUndeclared } from '../findings/undeclared.js'
import { findUnwritten } from '../findings/unwritten.js'
import type { Message, Trip } from '../trips/trip.js'
import { Failures } from './failures.js'
import { Focus, nodesAt } from './focus.js'
import { onlyIn, type Proof, sampleOf } from './proof.js'
import type { Outcome, Way } from './sender.js'
import { isWithin, type Span } from './spans.js'
import { reportBarren, reportUnproven } from './unproven.js'
import { Watch } from './watch.js'

/**
 * Proves each change once for each schema that it edits. A request crosses one version, since the next version's own
 * requests prove the rest. A response starts in head and is handed on from version to version.
 */
export class Prover {
  readonly #proof: Proof
  readonly #failures: Failures
  readonly #watch: Watch

  constructor(proof: Proof) {
    this.#proof = proof
    this.#failures = new Failures(proof)
    this.#watch = new Watch(proof.sender.history)
  }

  /** `answers` are the responses of a request's route. */
  async prove(trip: Trip, answers: readonly Trip[]): Promise<void> {
    const { spans, carriers } = this.#proof
    const { id, direction } = trip
    const isUsed = ({ older }: Span): boolean => id === undefined || carriers.usedAt(older, direction).has(id)
    const own = spans.filter((span) => trip.own.some((index) => isWithin(index, span)) && isUsed(span))
    if (direction === 'down') return this.#responses(trip, own)
    for (const span of spans.filter(({ older }) => trip.livesAt(older))) {
      // No newer client proves the rest of the way for a route that ends here.
      const isLast = !trip.livesAt(span.newer) && trip.changes.some((index) => index < span.newer)
      if (isLast || own.includes(span)) await this.#requests(trip, span, isLast, answers)
    }
  }

  async #requests(trip: Trip, span: Span, isLast: boolean, answers: readonly Trip[]): Promise<void> {
    const proof = this.#proof
    const { sender } = proof
    const way: Way = { trip, from: span.older, to: isLast ? 0 : span.newer, version: span.version }
    const focus = new Focus(trip, span.older, [span], sender.history, isLast)
    const newer = [...new Set([span.newer, 0])].flatMap((stage) =>
      onlyIn(nodesAt(trip, stage, sender.history), focus.near, stage, proof),
    )
    const sample = sampleOf(trip, span.older, focus, newer, proof)
    const outcomes = new Map<unknown, Outcome>()
    for (const payload of sample.payloads) {
      const outcome = await this.#send(way, { payload })
      const fault =
        outcome.fault ?? (span.restores ? (await sender.send({ ...way, to: 0 }, { payload })).fault : undefined)
      if (fault) await this.#failures.suspect(trip, span, payload, fault)
      outcomes.set(payload, outcome)
    }
    const all = [...outcomes.values()]
    if (all.every(({ refused }) => refused !== undefined)) return reportUnproven(trip, span, all[0]?.refused, proof)
    reportBarren(trip, span, sample, focus, proof)
    const crossing = { way, span, sample, focus, outcomes }
    await findLost(crossing, proof)
    await findRoundTrips(crossing, answers, proof)
    await findNarrower(crossing, newer, proof)
  }

  async #responses(trip: Trip, own: readonly Span[]): Promise<void> {
    const proof = this.#proof
    const { sender, spans } = proof
    const [first, last] = [own[0], own.at(-1)]
    if (!first || !last || !spans.some(({ older }) => older >= first.older && trip.livesAt(older))) return
    const focus = new Focus(trip, 0, own, sender.history)
    const sample = sampleOf(trip, 0, focus, onlyIn(focus.far, focus.near, last.older, proof), proof)
    if (sample.payloads.length === 0) return reportUnproven(trip, first, undefined, proof)
    reportBarren(trip, first, sample, focus, proof)
    // Code can make values that no other trip has, so those go on to the oldest version.
    const oldest = spans.at(-1) as Span
    const goesOn = focus.hasCode && trip.changes.some((index) => index >= last.older)
    for (const payload of sample.payloads) {
      let message: Message = { payload }
      let from = 0
      for (const span of goesOn ? [...own, oldest] : own) {
        const way: Way = { trip, from, to: span.older, version: span.version }
        let outcome = await this.#send(way, message)
        if (from > 0 && (outcome.fault || span.restores)) outcome = await sender.send({ ...way, from: 0 }, { payload })
        if (outcome.fault) await this.#failures.suspect(trip, span, payload, outcome.fault)
        if (outcome.arrival?.payload.body === undefined) break
        message = outcome.arrival
        from = span.older
      }
    }
  }

  async #send(way: Way, message: Message): Promise<Outcome> {
    const proof = this.#proof
    const { calls, ...outcome } = await this.#watch.send(proof.sender, way, message)
    proof.findings.count()
    await findUndeclared(way, message, { calls, ...outcome }, this.#watch, proof)
    if (way.trip.direction === 'down' && !outcome.fault) findUnwritten(way, message.payload, outcome, calls, proof)
    return outcome
  }
}
