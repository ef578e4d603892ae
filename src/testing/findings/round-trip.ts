import { sameJson } from '../../schema/schema.js'
import type { Conversion, Instruction } from '../../versions/instruction.js'
import type { Crossing, Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { Payload, Trip } from '../trips/trip.js'
import { asSent, describePath, type ValuePath, valueAt } from '../values.js'
import { notReturned } from './compare.js'
import { DECLARE_IT, Site } from './declared-loss.js'

interface RoundTrip {
  result: Payload
  returned: Payload
  paths: ValuePath[]
}

/** Finds the values that return different when they are sent up and read back. `answers` are the route's responses. */
export async function findRoundTrips(crossing: Crossing, answers: readonly Trip[], proof: Proof): Promise<void> {
  const { way, span, outcomes } = crossing
  const { sender, carriers, findings, usage } = proof
  const { trip } = way
  const { id } = trip
  const back = id === undefined ? answers.find((answer) => isEcho(way, answer)) : trip
  if (!back || (id !== undefined && !carriers.carriesAlone(id, span, 'up'))) return
  // A create schema travels one way, and shares its instructions with the schema that comes back.
  const isBothWays = id === undefined || carriers.carriesAlone(id, span, 'down')
  const isShared = (instruction: Instruction): boolean =>
    usage.idsOf(instruction).some((other) => carriers.carriesAlone(other, span, 'down'))
  const crossed = sender.history.timeline.changes.slice(way.to, way.from)
  const isAimedHere = (instruction: Instruction): boolean => usage.idsOf(instruction).includes(id as string)
  if (
    !isBothWays &&
    !crossed.some(({ instructions }) => instructions.some((each) => isAimedHere(each) && isShared(each)))
  )
    return

  const run = async (part: Way, payload: Payload): Promise<RoundTrip | undefined> => {
    const { arrival, fault } = (part === way && outcomes.get(payload)) || (await sender.send(part, { payload }))
    if (!arrival || (fault && part === way)) return undefined
    const result = { body: asSent(arrival.payload.body) }
    const down = await sender.send({ ...part, trip: back, from: part.to, to: part.from }, { payload: result })
    const returned = down.arrival?.payload
    return returned && { result, returned, paths: [...notReturned(payload.body, returned.body, ['body'])] }
  }
  const sites = new Map<string, Site>()
  for (const sent of outcomes.keys() as Iterable<Payload>) {
    for (const path of (await run(way, sent))?.paths ?? []) {
      const place = placeOf(path)
      const site = sites.get(place) ?? new Site(way, path, proof)
      sites.set(place, site)
      const cause =
        site.naming.at(-1) ??
        `${site.owner ?? trip.label} ${span.older} ${path.findLast((key) => typeof key === 'string')}`
      const key = findings.keyOf('round-trip', cause)
      if (findings.hasWarned(key) || findings.hasWarned(findings.keyOf('lost', cause))) continue
      if (site.is('readOnly') || site.is('writeOnly') || site.declaresLoss(valueAt(sent, path))) continue
      if (!isBothWays && !site.naming.some(isShared)) continue
      const differs = async (part: Way, payload: Payload): Promise<boolean> =>
        (await run(part, payload))?.paths.some(
          (each) => placeOf(each) === place && !site.declaresLoss(valueAt(payload, each)),
        ) === true
      // What head keeps comes back from head alone.
      if (span.restores && !(await differs({ ...way, to: 0 }, sent))) continue
      const payload = await sender.shrink(way, sent, (each) => differs(way, each))
      const found = await run(way, payload)
      const at = found?.paths.find((each) => placeOf(each) === place)
      if (!found || !at) continue
      const [before, after] = [payload, found.returned].map((each) => JSON.stringify(valueAt(each, at)))
      findings.warn(key, trip, await sender.blame(way, (part) => differs(part, payload)), {
        kind: 'round-trip',
        reason: `${describePath(at)} is sent as ${before}, and ${after === undefined ? 'does not come back' : `comes back as ${after}`}.`,
        fix: `${mendOf(site)} If the difference is meant, give the instruction ${DECLARE_IT}.`,
        payload,
        result: found.result,
        returned: found.returned,
      })
    }
  }
}

function placeOf(path: ValuePath): string {
  return describePath(path).replace(/\[\d+\]/g, '[]')
}

/** Whether a response has the schema of the request's body, on both sides of the way. */
function isEcho({ trip, from, to }: Way, answer: Trip): boolean {
  const isAlike = (stage: number): boolean => {
    const [sent, read] = [trip, answer].map((each) => each.partsAt(stage).body?.node)
    return sent !== undefined && sameJson(sent, read)
  }
  return (answer.served?.subject.statusCode ?? 0) < 300 && isAlike(from) && isAlike(to)
}

function mendOf({ naming }: Site): string {
  const { up, down } = (naming.find((each) => 'up' in each || 'down' in each) ?? {}) as Conversion
  if (up && !down) return 'Add the `down` that undoes its `up`.'
  return down && !up ? 'Add the `up` that undoes its `down`.' : 'Have `up` and `down` undo each other.'
}
