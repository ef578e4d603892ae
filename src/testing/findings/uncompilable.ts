import { messageOf } from '../../data/errors.js'
import { mentionsOf } from '../../history/owners.js'
import type { Proof } from '../proof/proof.js'
import { isWithin, type Span } from '../proof/spans.js'
import type { Trip } from '../trips/trip.js'

const FIX = "Write the older schema with the keywords and formats that the app's compilers know, or teach them to them."

/**
 * Has the app's compilers compile what each version changes. That is slow, so a named schema goes through one route for
 * each pair of compilers.
 */
export async function findUncompilable(trips: readonly Trip[], span: Span, proof: Proof): Promise<void> {
  const { sender, findings } = proof
  const { shapes, records } = sender.history
  const aims = new Set(
    records.slice(span.newer, span.older).flatMap(({ rounds }) => rounds.flatMap((round) => [...round.aims])),
  )
  const done = new Set<string>()
  for (const trip of trips) {
    const { served, direction } = trip
    if (!served || !trip.livesAt(span.older)) continue
    // What a route has from newer versions has not been compiled, if it does not answer in those.
    const isLast = !trip.livesAt(span.newer)
    if (!trip.changes.some((index) => isWithin(index, isLast ? { ...span, newer: 0 } : span))) continue
    const parts = Object.values(trip.partsAt(span.older))
    const keyOf = (id: string): string => findings.keyOf(id, direction, ...served.route.compilers)
    const held = [
      ...shapes.reach(
        parts.flatMap(({ node }) => [...mentionsOf(node)]),
        span.older,
      ),
    ]
    const fresh = held
      .filter((id) => aims.has(id))
      .map(keyOf)
      .filter((key) => !done.has(key))
    const before = Object.values(trip.partsAt(span.newer)).map(({ node }) => node)
    if (!isLast && fresh.length === 0 && parts.every(({ node }) => before.includes(node))) continue
    for (const key of fresh) done.add(key)

    const errorAt = (stage: number): unknown => {
      try {
        const plan = served.route.plan(stage)
        return direction === 'up' ? plan.warmRequests() : plan.warmResponses()
      } catch (error) {
        return (error as Error).cause ?? error
      }
    }
    const error = errorAt(span.older)
    if (error === undefined) continue
    const reason = `The app's compiler refuses the schema of ${span.version}, so its clients get 500: ${messageOf(error)}`
    const way = { trip, from: 0, to: span.older, version: span.version }
    const change = await sender.blame(way, async ({ to }) => errorAt(to) !== undefined)
    findings.warn(findings.keyOf('uncompilable', change, messageOf(error)), trip, change, {
      kind: 'uncompilable',
      reason,
      fix: FIX,
    })
  }
}
