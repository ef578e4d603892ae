import { messageOf } from '../../data/errors.js'
import { namesOf } from '../../history/kinds/index.js'
import { ownersOf } from '../../history/owners.js'
import { parameterNames, withParameters } from '../../history/routes/paths.js'
import { keysOf } from '../../history/routes/route.js'
import { changesParameters } from '../../history/routes/urls.js'
import { seededRandom } from '../../payloads/random.js'
import type { VersionedRoute } from '../../plugin/api.js'
import { editQuery } from '../../plugin/links/query.js'
import { readerOf } from '../../plugin/links/values/reader.js'
import { declaresLinks } from '../../plugin/response/links/link-names.js'
import { defaultOf, facets, fieldsOf, membersOf, schemasUnder } from '../../schema/inspect.js'
import { ROUTE_URL, type RouteUrlMeaning } from '../../schema/markers/route-url.js'
import { own } from '../../schema/schema.js'
import { nodesOf } from '../../schema/walk.js'
import type { Fields } from '../../versions/instruction.js'
import type { Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { VerifyNote } from '../report.js'
import type { Payload, Trip } from '../trips/trip.js'
import { isMeaningful } from './compare.js'
import { DECLARE_IT } from './declared-loss.js'

const FIX = `Change the parameter with had({}, { up, down }) or were(), so that it has a way down. Or say ${DECLARE_IT}.`
const RANDOM_VALUES = 3

/** A list repeats its request in its links, so whatever an old client can ask for there must have a way back down. */
export async function findUnspelledLinks(trip: Trip, proof: Proof): Promise<void> {
  const { sender, findings, spans } = proof
  const route = trip.served?.route
  if (
    !route ||
    trip.direction !== 'up' ||
    route.migration.route.input.method !== 'GET' ||
    !declaresLinks(route.migration)
  )
    return
  const { migration } = route
  for (const { newer, older, version } of spans.filter((span) => trip.livesAt(span.older))) {
    const changes = migration.crossed(newer, older)
    const change = changes.find((index) => changesParameters(sender.history, [migration.route], index))
    if (change === undefined) continue
    const way = { trip, from: older, to: 0, version }
    for (const payload of requestsOf(way, proof)) {
      const { arrival } = await sender.send(way, { payload })
      if (arrival) warnOfSelfLink(way, change, payload, arrival.payload, proof)
      const url = arrival && urlOf(route, arrival.payload, proof)
      const reason = url && (await whyUnspelled(url, way, proof))
      if (!reason) continue
      findings.warn(findings.keyOf('link', trip.label, reason.replace(/, after .*/, '')), trip, change, {
        kind: 'round-trip',
        reason: `A link that repeats this request, ${url}, cannot be spelled for ${version}: ${reason}.`,
        payload,
        fix: FIX,
      })
    }
  }
}

/** Names the parameters that old clients lack. It is no warning, since only the handler knows if its links hold one. */
export function linkNotes({ migration }: VersionedRoute): VerifyNote[] {
  const { route, changes, migrations } = migration
  const { method, path } = route.input
  if (method !== 'GET' || !declaresLinks(migration)) return []
  const { shapes, timeline } = migrations.history
  const fieldsAt = (stage: number): [name: string, hasDefault: boolean][] => {
    const lookup = shapes.lookupAt(stage)
    return keysOf({ query: route.shapes.at(stage).request.querystring }).flatMap((key) =>
      [...fieldsOf(lookup(key) ?? {}, lookup)].map(([name, { schema }]): [string, boolean] => [
        name,
        defaultOf(schema, lookup) !== undefined,
      ]),
    )
  }
  return changes.flatMap((index) => {
    const { label, instructions = [] } = timeline.changes[index] ?? {}
    const added = instructions.flatMap((each) => (each.kind === 'field.didntExist' ? namesOf(each) : []))
    const older = new Map(fieldsAt(index + 1))
    const names = fieldsAt(index).flatMap(([name, hasDefault]) =>
      added.includes(name) && !hasDefault && !older.has(name) ? JSON.stringify(name) : [],
    )
    if (names.length === 0 || !route.livesAt(index + 1)) return []
    const reason = `Clients before ${label} cannot send ${new Intl.ListFormat('en').format(names)}, so a link with it would fail their request`
    return {
      method,
      path,
      direction: 'response',
      reason,
      fix: 'Put in their links only what they sent, or choose the link by request.apiVersion.',
    } as const
  })
}

/** Where versions count from 0 and from 1, a copy of `request.url` has the very text of head's link to a neighbour. */
function warnOfSelfLink({ trip }: Way, change: number, sent: Payload, got: Payload, { sender, findings }: Proof): void {
  const isOffByOne = ([name, value]: [string, unknown]): boolean =>
    Math.abs(Number(own(got.query as Fields, name)) - Number(value)) === 1
  const [parameter] = Object.entries(sent.query ?? {}).find(isOffByOne) ?? []
  if (parameter === undefined) return
  const { shapes, marked } = sender.history
  const lookup = shapes.lookupAt(0)
  const lacksRelation = ({ id = '' }: { id?: string }): boolean => {
    const meaning: RouteUrlMeaning | undefined = marked.get(id)?.meaning
    return meaning?.kind === ROUTE_URL && meaning.rel === undefined
  }
  const roots = keysOf(trip.served?.route.migration.route.shapes.at(0).response ?? {}).map((key) => lookup(key) ?? {})
  const [field] =
    roots
      .flatMap((root) => nodesOf(root, lookup))
      .flatMap((node) => [...fieldsOf(node, lookup)])
      .find(
        ([name, { schema }]) =>
          !/next|prev|first|last/i.test(name) && facets(schema, lookup).flatMap(ownersOf).some(lacksRelation),
      ) ?? []
  if (field === undefined) return
  findings.warn(findings.keyOf('self link', trip.label), trip, change, {
    kind: 'unchecked',
    reason: `Versions count "${parameter}" from different numbers, so a copy of request.url in "${field}" would be taken for a link to the page beside it.`,
    fix: "Give that routeUrl its relation, such as { rel: 'self' }.",
  })
}

/** The least request, and that with some values of each query parameter. */
function* requestsOf(way: Way, { sender, seed }: Proof): Generator<Payload> {
  const { trip, from } = way
  const { builder } = sender.side(from)
  const lookup = sender.history.shapes.lookupAt(from)
  builder.random = seededRandom(seed, trip.label)
  const least = builder.value(trip.nodeAt(from), 'least') as Payload
  yield least
  for (const [name, { schema }] of fieldsOf(trip.partsAt(from).query?.node ?? {}, lookup)) {
    const inLists = schemasUnder([schema], 0, lookup).flatMap((item) => membersOf(item, lookup).map((each) => [each]))
    const random = Array.from({ length: RANDOM_VALUES }, () => builder.value(schema, 'random'))
    for (const value of [2, ...membersOf(schema, lookup), ...inLists, ...random]) {
      const payload = { ...least, query: { ...(least.query as Fields), [name]: value } }
      if (isMeaningful(value) && sender.accepts(way, payload)) yield payload
    }
  }
}

/** The URL that a handler would write for what it got. */
function urlOf({ migration, lead }: VersionedRoute, { params, query }: Payload, { sender }: Proof): string {
  const { latest } = sender.history.timeline
  const textOf = (name: string): string =>
    encodeURIComponent(parameterNames(lead).includes(name) ? latest.value : String(own(params as Fields, name) ?? 1))
  const { delimiterOf } = readerOf(migration, 'querystring', 0)
  const pairs = Object.entries(query ?? {}).map(([name, value]) => ({ name, value, delimiter: delimiterOf(name) }))
  return [withParameters(lead + migration.route.input.path, textOf), editQuery('', new Map(), pairs) || []]
    .flat()
    .join('?')
}

async function whyUnspelled(url: string, { from, version }: Way, { sender }: Proof): Promise<string | undefined> {
  try {
    await sender.spell(url, from, version)
    return undefined
  } catch (error) {
    return messageOf(error).replace(/^in a link to .*?, /, '')
  }
}
