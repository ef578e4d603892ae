import { cached } from '../../../../cached.js'
import { isUnlisted } from '../../../../changelog/audience.js'
import { comparablePath } from '../../../../history/routes/paths.js'
import { isSuccess, type Media, responseSchemaFor, schemaFor, statusKey } from '../../../../history/routes/route.js'
import { holdsJson } from '../../../../history/routes/streams.js'
import type { RouteMigration } from '../../../../migration/routes/route-migration.js'
import { fieldNames, typesOf } from '../../../../schema/inspect.js'
import { addressOf } from '../../promised.js'
import { hintsOf } from '../inputs/hints.js'
import { keyOf, type Topic, type Way } from '../recording.js'
import { convertersOf } from './messages.js'
import { requestSubject } from './requests.js'
import { responseSubject, statusesOf, statusSubject } from './responses.js'
import { effectOf, type Span, type Subject } from './subject.js'

/** How many routes stand for all, where a converter is for every endpoint. */
const EXAMPLE_ROUTES = 3

/** The requests and responses that a span has an effect on. `recorded` keep their place as examples of every endpoint. */
export function routeSubjects(span: Span, recorded: readonly Topic[]): Subject[] {
  const own: Subject[] = []
  const shared = new Map<string, [Subject, RouteMigration][]>()
  const groupOf = ({ way, status = 200 }: Topic): string => `${way} ${isSuccess(status)}`
  for (const { migration } of span.api.routes()) {
    if (migration.crossed(span.newerStage, span.olderStage).length === 0) continue
    for (const subject of topicsOf(span, migration).map((topic) => subjectOf(span, migration, topic))) {
      if (!subject.effect) continue
      if (isOwn(span, migration, subject.topic)) own.push(subject)
      else cached(shared, groupOf(subject.topic), () => []).push([subject, migration])
    }
  }
  const known = new Set(recorded.map(keyOf))
  const examples = [...shared.values()].flatMap((group) => {
    const kept = group.map(([subject]) => subject).filter(({ topic }) => known.has(keyOf(topic)))
    return kept.length > 0 ? kept : examplesOf(span, group)
  })
  // Routes that share an address differ by a constraint, and the first speaks for them.
  return [...new Map([...own, ...examples].toReversed().map((each) => [keyOf(each.topic), each])).values()]
}

/** The route of a recording, whether or not anything happens to its data any more. */
export function routeSubject(span: Span, topic: Topic): Subject | undefined {
  const address = addressOf(topic.route ?? '')
  for (const { migration } of span.api.routes()) {
    const route = labelOf(span, migration, topic.way)
    if (route && addressOf(route) === address) return subjectOf(span, migration, { ...topic, route })
  }
  return undefined
}

function subjectOf(span: Span, migration: RouteMigration, topic: Topic): Subject {
  const make = topic.way === 'down' ? responseSubject : topic.way === 'status' ? statusSubject : requestSubject
  return make(span, migration, topic)
}

/** The address that the client calls, if the route is in its contract. */
function labelOf(span: Span, { route }: RouteMigration, way: Way): string | undefined {
  const stage = way === 'validate newer' ? span.newerStage : span.olderStage
  if (route.gone || !route.livesAt(stage) || isUnlisted(route.shapes.at(stage).notes)) return undefined
  const { method, path } = route.addresses.at(stage)
  return `${method} ${comparablePath(path)}`
}

function topicsOf(span: Span, migration: RouteMigration): Topic[] {
  const { shapes } = migration.route
  const typesIn = (media: Media | undefined): string[] => Object.keys(media?.schemas ?? { '': undefined })
  const topic = (way: Way, mediaType = '', status?: number): Topic => ({
    route: labelOf(span, migration, way),
    status,
    mediaType: mediaType || undefined,
    way,
  })
  const newer = shapes.at(span.newerStage)
  return [
    ...(['up', 'validate older', 'validate newer'] as const).flatMap((way) =>
      typesIn(shapes.at(span.start(way)).request.body).map((mediaType) => topic(way, mediaType)),
    ),
    ...statusesOf(newer).flatMap((status) =>
      typesIn(newer.response[statusKey(newer, status) ?? ''])
        .filter((mediaType) => holdsJson(migration.route, mediaType))
        .map((mediaType) => topic('down', mediaType, status)),
    ),
    topic('status'),
  ].filter(({ route }) => route !== undefined)
}

/** Whether more happens to a message than what happens to those of every endpoint. */
function isOwn(span: Span, migration: RouteMigration, { way, status = 200 }: Topic): boolean {
  if (way !== 'up' && way !== 'down') return true
  const converters = convertersOf(span, migration, way).filter(({ errors }) => errors || isSuccess(status))
  if (converters.every(({ route }) => route) || converters.some(({ route }) => route)) return true
  const parts = migration.route.shapes.values.flatMap((shape) =>
    Object.values(way === 'up' ? shape.request : shape.response),
  )
  const keys = parts.flatMap((media) => Object.values(media.schemas)).flatMap(({ key }) => key ?? [])
  return span.records.some(({ entries }) => keys.some((key) => entries.get(key)?.some((entry) => effectOf(entry[way]))))
}

/** The routes with the most fields that the converters name, each with a body of another kind. */
function examplesOf(span: Span, group: readonly [Subject, RouteMigration][]): Subject[] {
  const rated = group.map(([subject, migration]) => {
    const { way, status = 200, mediaType = '' } = subject.topic
    const stage = span.start(way)
    const shape = migration.route.shapes.at(stage)
    const { lookup } = migration.migrations.view(stage)
    const { words } = hintsOf(subject.changes)
    const parts =
      way === 'up'
        ? Object.values(shape.request).map((media) => schemaFor(media, mediaType))
        : [responseSchemaFor(shape, status, mediaType)]
    const nodes = parts.flatMap((part) => [migration.node(part, stage) ?? []].flat())
    const names = nodes.flatMap((node) => [...fieldNames(node, lookup)])
    const named = names.filter((name) => words.has(name))
    const kind = [...named.sort(), ...nodes.flatMap((node) => typesOf(node, lookup))].join()
    return {
      subject,
      kind,
      score: named.length + Math.sign(nodes.length),
      size: names.length,
      key: keyOf(subject.topic),
    }
  })
  rated.sort((a, b) => b.score - a.score || a.size - b.size || (a.key < b.key ? -1 : 1))
  const distinct = rated.filter(({ kind }, index) => rated.findIndex((other) => other.kind === kind) === index)
  return distinct.slice(0, EXAMPLE_ROUTES).map(({ subject }) => subject)
}
