import { sameJson } from '../../../schema/schema.js'
import type { Contract } from '../contract.js'
import { isPromised } from '../promised.js'
import { leavesOf, valueAt } from './delta.js'
import { changedEntries, goneEntry, type ValueEntry } from './entries.js'
import { isValid, record } from './record.js'
import { keyOf, type Recording, type Sample, type Topic, VARIES } from './recording.js'
import { masked, maskedIn, type Outcome, outcomeOf } from './run.js'
import { routeSubject, routeSubjects } from './subjects/routes.js'
import { schemaSubject, schemaSubjects } from './subjects/schemas.js'
import { ACCEPTED, type Span, type Subject } from './subjects/subject.js'

/** One kind of value, as the lock has it and as the app converts it now. */
export interface Item {
  /** The version whose clients send or get it. */
  client: string
  locked?: Recording
  subject?: Subject
  /** Whether the recording can stay as it is. */
  holds: boolean
  breaks: ValueEntry[]
}

export function subjectFor(span: Span, topic: Topic): Subject | undefined {
  return (topic.schema === undefined ? routeSubject : schemaSubject)(span, topic)
}

export function subjectsOf(span: Span, recorded: readonly Recording[] = []): Subject[] {
  const topics = recorded.map(({ topic }) => topic)
  return [...schemaSubjects(span), ...routeSubjects(span, topics)]
}

/** Runs the recorded inputs again. With `reshaped`, a contract on one side is not what it was. */
export async function replay(span: Span, recordings: readonly Recording[], reshaped: boolean): Promise<Item[]> {
  const items: Item[] = []
  for (const locked of recordings) {
    const client = span.caller(locked.topic.way).version
    const subject = subjectFor(span, locked.topic) ?? (await heirOf(span, locked, recordings))
    const differing = subject ? await differingSamples(subject, locked) : []
    const breaking = differing.filter(([sample, now]) => !reshaped || contradicts(subject as Subject, sample, now))
    const isGone = !subject || (locked.notRecorded !== undefined && (subject.effect ?? 'move') === 'move')
    const changed = subject ? changedEntries(span, subject, breaking) : []
    const breaks = changed.length === 0 && isGone && !reshaped ? [goneEntry(span, locked.topic)] : changed
    const holds = !isGone && differing.length === 0 && keyOf(subject.topic) === keyOf(locked.topic)
    items.push({ client, locked, subject, holds, breaks })
  }
  return items
}

/** What has no recording. Code that now converts what a client already had is a break. */
export async function additions(
  span: Span,
  items: readonly Item[],
  contracts?: { newer: Contract; older?: Contract },
): Promise<Item[]> {
  const known = new Set(items.flatMap(({ subject }) => (subject ? keyOf(subject.topic) : [])))
  const recorded = items.flatMap(({ locked }) => locked ?? [])
  const added: Item[] = []
  for (const subject of subjectsOf(span, recorded).filter(({ topic }) => !known.has(keyOf(topic)))) {
    // A route's converters also reach a status or a media type that it gains.
    const { route, way } = subject.topic
    const isExtension = route !== undefined && recorded.some(({ topic }) => topic.route === route && topic.way === way)
    const isOld = subject.effect === 'code' && !isExtension && contracts && isPromised(subject.topic, contracts)
    const samples = isOld ? (await record(subject)).samples : []
    const pairs = samples.map((sample): Pair => [untouched(subject, sample), sample])
    const differing = pairs.filter(([before, now]) => !isSame(before, now))
    const breaks = changedEntries(span, subject, differing)
    added.push({ client: subject.caller.version, subject, holds: false, breaks })
  }
  return added
}

type Pair = [locked: Sample, now: Outcome]

function untouched({ topic }: Subject, { given }: Sample): Sample {
  return { given, gives: topic.way.startsWith('validate') ? ACCEPTED : given }
}

async function differingSamples(subject: Subject, { samples }: Recording): Promise<Pair[]> {
  const differing: Pair[] = []
  for (const sample of samples) {
    const outcome = await outcomeOf(subject, sample.given)
    const now = { ...outcome, gives: masked(outcome.gives, maskedIn(sample)) }
    if (!isSame(sample, now)) differing.push([sample, now])
  }
  return differing
}

function isSame(locked: Sample, now: Outcome): boolean {
  return now.failed === undefined && now.refused === locked.refused && sameJson(now.gives, locked.gives)
}

/** A schema may get another `$id`, which no client sees. It is then known by what happens to its values. */
async function heirOf(span: Span, locked: Recording, all: readonly Recording[]): Promise<Subject | undefined> {
  const taken = new Set(all.map(({ topic }) => keyOf(topic)))
  for (const subject of schemaSubjects(span)) {
    if (subject.topic.way !== locked.topic.way || taken.has(keyOf(subject.topic))) continue
    if ((await differingSamples(subject, locked)).length === 0) return subject
  }
  return undefined
}

/** Where shapes have changed, results differ for that alone. What was computed must still come out the same. */
function contradicts(subject: Subject, { given, gives, refused }: Sample, now: Outcome): boolean {
  if (!isValid(subject, given) || now.refused !== undefined) return false
  if (now.failed !== undefined || refused !== undefined) return true
  return leavesOf(gives).some(([pointer, leaf]) => {
    const isComputed = leaf !== VARIES && !sameJson(leaf, valueAt(given, pointer))
    const current = valueAt(now.gives, pointer)
    return isComputed && current !== undefined && typeof current !== 'object' && current !== leaf
  })
}
