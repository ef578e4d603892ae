import { dataOf } from '../../history/kinds/index.js'
import { isRecord, sameJson } from '../../schema/schema.js'
import type { Visit } from '../payloads/generate.js'
import { wholeWay } from '../proof/failures.js'
import type { Crossing, Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { Payload } from '../trips/trip.js'
import { describePath, valueAt } from '../values.js'
import { differences, isMeaningful } from './compare.js'
import { DECLARE_IT, Site } from './declared-loss.js'

/** A request with one value at the place in question, or with none. */
interface Tried {
  value: unknown
  payload: Payload
  result: Payload
}

/** Two requests that differ in one place, and that the handler cannot tell apart. */
interface Suspect {
  sent: Tried
  other: Tried
  /** No value at the place has any effect. */
  isWhole: boolean
}

type Same = (first: Payload, second: Payload) => boolean

/** Finds the values that an old client can send with no effect on what the handler gets. */
export async function findLost(crossing: Crossing, proof: Proof): Promise<void> {
  const { way, sample, focus, outcomes } = crossing
  const { sender } = proof
  const tried = async (value: unknown, payload: unknown): Promise<Tried[]> => {
    if (!outcomes.has(payload) && !sender.accepts(way, payload)) return []
    const { arrival } = outcomes.get(payload) ?? (await sender.send(way, { payload: payload as Payload }))
    return arrival ? [{ value, payload: payload as Payload, result: arrival.payload }] : []
  }
  const same = await comparer(way, sample.payloads[0] as Payload, proof)
  for (const place of sample.visits.filter((each) => each.path.length > 0 && focus.concerns(each))) {
    const alternatives = sample.builder.alternatives(place.schema)
    const isDefault = (value: unknown): boolean => alternatives.some((each) => sameJson(each.default, value))
    const edges = place.edges.filter(({ value }) => isMeaningful(value))
    const present = (await Promise.all(edges.map(({ value, payload }) => tried(value, payload)))).flat()
    const [absent] = place.field?.required === false ? await tried(undefined, place.wrap(undefined)) : []
    const members = present.filter(
      ({ value }) => typeof value === 'boolean' || alternatives.some((each) => each.enum?.includes(value)),
    )
    const suspects = suspectsAmong(present, absent, members, isDefault, same)
    const [first, second] = present.filter(({ value }) => typeof value !== 'object')
    if (suspects.length === 0 && first && second && !place.field && place.parent) {
      const lists = [[first.value], [first.value, second.value]]
      const [one, two] = (await Promise.all(lists.map((list) => tried(list, place.parent?.wrap(list))))).flat()
      if (one && two && same(one.result, two.result))
        await confirm({ sent: two, other: one, isWhole: false }, place.parent as Visit, crossing, proof)
    }
    for (const suspect of suspects) await confirm(suspect, place, crossing, proof)
  }
}

function suspectsAmong(
  present: Tried[],
  absent: Tried | undefined,
  members: Tried[],
  isDefault: (value: unknown) => boolean,
  same: Same,
): Suspect[] {
  const sent = present.filter(({ value }) => !isDefault(value))
  const [first] = sent
  if (!first) return []
  // The fields of an object speak for themselves.
  const other = absent ?? present.find(({ value }) => !isRecord(value) && !sameJson(value, first.value))
  if (other && present.every(({ result }) => same(result, other.result))) return [{ sent: first, other, isWhole: true }]
  // A value may mean what absence does, as `false` often does. It is lost if the others bring a field, and it does not.
  const brings = ({ result }: Tried): boolean =>
    [...differences(absent?.result, result)].some(
      (path) => typeof path.at(-1) === 'string' && valueAt(absent?.result, path) === undefined,
    )
  const vanished = absent && present.some(brings) ? sent.filter(({ result }) => same(result, absent.result)) : []
  const merged = members.flatMap((member, index) => {
    const twin = members
      .slice(0, index)
      .find(({ value, result }) => value !== member.value && same(result, member.result))
    return twin && !vanished.includes(member) ? [{ sent: member, other: twin, isWhole: false }] : []
  })
  return [...vanished.map((each) => ({ sent: each, other: absent as Tried, isWhole: false })), ...merged]
}

/** Compares results, but for the parts that differ each time, such as an id that a `fill` makes up. */
async function comparer(way: Way, payload: Payload, { sender }: Proof): Promise<Same> {
  const [first, second] = [await sender.send(way, { payload }), await sender.send(way, { payload })]
  const noise = new Set([...differences(first.arrival?.payload, second.arrival?.payload)].map(describePath))
  return (a, b) => {
    for (const path of differences(a, b)) if (!noise.has(describePath(path))) return false
    return true
  }
}

/** Head may keep the field, and a converter around the schema may take it, so a route's whole way decides. */
async function confirm(
  { sent, other, isWhole }: Suspect,
  place: Visit,
  { way, span }: Crossing,
  proof: Proof,
): Promise<void> {
  const { sender, carriers, findings } = proof
  const site = new Site(way, place.path, proof)
  const cause = site.naming.at(-1) ?? `${site.owner ?? way.trip.label} ${span.older} ${place.field?.name}`
  const key = findings.keyOf(isWhole ? 'lost' : 'partly lost', cause)
  const isSettled = findings.hasWarned(key) || findings.hasWarned(findings.keyOf('lost', cause))
  if (isSettled || site.is('readOnly') || site.declaresLoss(sent.value, other.value)) return
  for (const carrier of carriers.of(way.trip, way.from, span).filter(({ trip }) => trip.served)) {
    const whole = wholeWay(carrier.trip, span, proof)
    const [first, second] = [carrier.wrap(sent.payload), carrier.wrap(other.payload)]
    if (!whole || !first || !second || sameJson(first.payload, second.payload)) continue
    const path = first.pathOf(place.path)
    const outer = new Site({ ...whole, to: way.to }, path, proof)
    if (outer.is('readOnly') || outer.declaresLoss(sent.value, other.value)) continue
    const resultsOn = async (part: Way): Promise<[Payload, boolean] | undefined> => {
      const [a, b] = [await sender.send(part, first), await sender.send(part, second)]
      const same = await comparer(part, first.payload, proof)
      return a.arrival && b.arrival && [a.arrival.payload, same(a.arrival.payload, b.arrival.payload)]
    }
    const [result, isLost] = (await resultsOn(whole)) ?? []
    // A newer version may drop the field in turn, and say so. Then it must be gone already at the next one.
    const change = isLost
      ? await sender.blame({ ...whole, to: way.to }, async (part) => (await resultsOn(part))?.[1] === true)
      : undefined
    if (change === undefined) continue
    const [where, value] = [describePath(path), JSON.stringify(sent.value)]
    const instead = other.value === undefined ? 'without it' : `for ${JSON.stringify(other.value)}`
    findings.warn(key, carrier.trip, change, {
      kind: 'lost',
      reason: isWhole
        ? `${where} has no effect: the handler gets the same request whatever it holds.`
        : `${where} has no effect when it is ${value}: the handler gets the same request ${instead}.`,
      fix: `${isWhole ? mendOf(site, place) : `Have \`up\` convert ${value} too.`} If it is lost on purpose, give the instruction ${DECLARE_IT}.`,
      payload: first.payload,
      result,
    })
    return
  }
}

function mendOf({ naming }: Site, { field }: Visit): string {
  const instruction = naming.at(-1)
  if (instruction && ('down' in instruction || 'up' in instruction || instruction.kind === 'fields.were'))
    return 'Give the instruction an `up` that uses it.'
  // The value may lie inside the field that is gone.
  const name = (instruction && dataOf(instruction, 'field.existedAs')?.path.at(-1)) ?? field?.name
  return `If another field took its place, declare that one with had({ name: ${JSON.stringify(name ?? '')} }, { up, down }).`
}
