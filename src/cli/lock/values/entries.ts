import { pointerKeys } from '../../../schema/json-pointer.js'
import { isRecord } from '../../../schema/schema.js'
import type { Entry } from '../../../versions/entry.js'
import type { Change } from '../../../versions/timeline.js'
import { sorted } from '../json.js'
import { deltaOf, valueAt } from './delta.js'
import { hintsOf } from './inputs/hints.js'
import type { Gap, Recording, Sample, Topic, Way } from './recording.js'
import { maskedIn, type Outcome } from './run.js'
import type { Span, Subject } from './subjects/subject.js'

/** `before` and `after` are the two results of `given`. */
export interface ValueEntry extends Entry {
  given?: unknown
}

const MAX_WIDTH = 200
const MAX_ENTRIES = 5
const KIND = 'value.changed'

const WAYS: Record<Way, string> = {
  up: 'going up',
  down: 'going down',
  status: 'in its status',
  'validate older': 'as validated for older clients',
  'validate newer': 'as validated for newer clients',
}

const GAPS: Record<Gap, string> = {
  request: 'needs a request',
  varies: 'gives two answers for one value',
  fails: 'fails on every generated value, so add "examples" to its schema',
  'no input': 'has no valid generated value, so add "examples" to its schema',
}

export function isAboutValues({ kind }: Entry): boolean {
  return kind === KIND
}

function nameOf({ schema, route, status, mediaType, way }: Topic): string {
  const details = [status, mediaType].filter((each) => each !== undefined).join(', ')
  return `${schema ?? route}${details && ` (${details})`} ${WAYS[way]}`
}

/** The changes that name one of some places, or failing that all. */
function through(span: Span, changes: readonly Change[], pointers: readonly string[]): string {
  const keys = pointers.flatMap((pointer) => pointerKeys(pointer).filter((key) => key !== 'body'))
  const naming = changes.filter((change) => keys.some((key) => hintsOf([change]).words.has(key)))
  const labels = (naming.length > 0 ? naming : changes).map(({ label }) => label)
  return labels.join(', ') || `The changes of ${span.newer}`
}

/** An entry for the first value that shows each difference. */
export function changedEntries(span: Span, subject: Subject, differing: readonly [Sample, Outcome][]): ValueEntry[] {
  const seen = new Set<string>()
  const entries = differing.flatMap(([locked, now]) => {
    const pointers = [...deltaOf(resultOf(locked), resultOf(now)).keys()].filter((pointer) => !seen.has(pointer))
    for (const pointer of pointers) seen.add(pointer)
    return pointers.length > 0 ? changedEntry(span, subject, [locked, now], pointers.sort()) : []
  })
  return entries.slice(0, MAX_ENTRIES)
}

function changedEntry(span: Span, subject: Subject, [locked, now]: [Sample, Outcome], pointers: string[]): ValueEntry {
  const [before, after] = [resultOf(locked), resultOf(now)]
  const describe = (pointer: string): string => {
    const [was, is] = [before, after].map((result) => shown(valueAt(result, pointer)))
    return `${pointer === '' ? 'the result' : pointerKeys(pointer).join('.')} was ${was}, and is now ${is}`
  }
  const more = pointers.length > 3 ? `; and ${pointers.length - 3} more` : ''
  const [method, path] = subject.topic.route?.split(' ') ?? []
  return {
    kind: KIND,
    message: `${through(span, subject.changes, pointers)}: ${nameOf(subject.topic)}: ${pointers.slice(0, 3).map(describe).join('; ')}${more}.`,
    breaking: true,
    method,
    path,
    schema: subject.topic.schema,
    given: sorted(locked.given),
    before,
    after,
  }
}

export function goneEntry(span: Span, topic: Topic): ValueEntry {
  const message = `The changes of ${span.newer} no longer act on ${nameOf(topic)}.`
  return { kind: KIND, message, breaking: true, schema: topic.schema }
}

export function staleEntry(topic: Topic): Entry {
  return { kind: KIND, message: `The values of ${nameOf(topic)} have yet to be recorded.`, breaking: false }
}

/** The lines under an entry. */
export function resultsText(entry: ValueEntry): string | undefined {
  if (entry.given === undefined) return undefined
  const { given, before, after } = entry
  const fields = new Set(
    [...deltaOf(before, after).keys(), ...deltaOf(given, before).keys()].map((each) => pointerKeys(each)[0]),
  )
  const line = (value: unknown): string => {
    if (!isRecord(value) || JSON.stringify(value).length <= MAX_WIDTH) return shown(value)
    const kept = Object.entries(value).filter(([name]) => fields.has(name))
    return shown(Object.fromEntries(kept)).replace(/\}$/, kept.length < Object.keys(value).length ? ', ...}' : '}')
  }
  return `given:  ${line(given)}\nlocked: ${line(before)}\nnow:    ${line(after)}`
}

/** Says what a recording leaves out, and why. */
export function gapText(span: Span, subject: Subject, { topic, notRecorded, samples }: Recording): string[] {
  if (notRecorded === undefined) return []
  const pointers = [...new Set(samples.flatMap(maskedIn))].filter((pointer) => pointer !== '').sort()
  const why = notRecorded.map((gap) => GAPS[gap]).join(', and ')
  const fields = pointers.map((pointer) => pointerKeys(pointer).join('.')).join(', ')
  return [`${through(span, subject.changes, pointers)}: ${nameOf(topic)} ${why}${fields && ` (${fields})`}.`]
}

export function subjectText(span: Span, { changes, topic }: Subject): string {
  return `${through(span, changes, [])}: the values of ${nameOf(topic)}.`
}

function resultOf({ gives, refused, failed }: Outcome): unknown {
  return failed !== undefined
    ? `(fails: ${failed})`
    : refused !== undefined
      ? `(refused with ${refused})`
      : sorted(gives)
}

function shown(value: unknown): string {
  if (value === undefined) return 'absent'
  const text = JSON.stringify(value).replace(/^"(\((?:fails|refused|varies).*\))"$/, '$1')
  const safe = text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')
  return safe.length > 3 * MAX_WIDTH ? `${safe.slice(0, 3 * MAX_WIDTH)}...` : safe
}
