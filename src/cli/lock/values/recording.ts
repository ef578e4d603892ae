import { canonical } from '../../../schema/model/canonical.js'
import { isRecord } from '../../../schema/schema.js'
import { sorted } from '../json.js'
import { deltaOf, withEdits } from './delta.js'

export const VALUES_KEY = 'x-api-versions-values'

/** Takes the place of a part of a result that is not the same each time. */
export const VARIES = '(varies)'

const WAYS = ['up', 'down', 'status', 'validate older', 'validate newer'] as const
export const GAPS = ['request', 'varies', 'fails', 'no input'] as const

export type Way = (typeof WAYS)[number]

/** Why some or all of what the code does is not recorded. */
export type Gap = (typeof GAPS)[number]

/**
 * What was recorded, in names that the locked versions have. No change is named, so classes can be renamed, split and
 * reordered.
 */
export interface Topic {
  schema?: string
  /** Such as `GET /users/:id`. */
  route?: string
  status?: number
  mediaType?: string
  way: Way
}

/** With neither field, the value was left out. */
export interface Result {
  gives?: unknown
  /** The status of a refusal. Its message is prose, which may change. */
  refused?: number
}

export interface Sample extends Result {
  given: unknown
}

export interface Recording {
  topic: Topic
  notRecorded?: Gap[]
  samples: Sample[]
}

/** What a version's changes do between it and the released version below it. */
export interface Values {
  older: string
  recordings: Recording[]
}

export function keyOf(topic: Topic): string {
  return canonical(sorted(topic))
}

/** The form in a file: each sample after the first holds only where it differs from that one. */
export function writeValues({ older, recordings }: Values): object {
  const ordered = recordings.toSorted((a, b) => (keyOf(a.topic) < keyOf(b.topic) ? -1 : 1))
  const write = ({ topic, notRecorded, samples: [first, ...others] }: Recording): object => ({
    ...(sorted(topic) as Topic),
    notRecorded,
    ...(first && (sorted(first) as Sample)),
    variants:
      others.length === 0
        ? undefined
        : others.map(({ given, gives, refused }) => ({
            given: writeDelta(first?.given, given),
            ...(refused === undefined ? { gives: writeDelta(first?.gives, gives) } : { refused }),
          })),
  })
  return JSON.parse(JSON.stringify({ older, records: ordered.map(write) }))
}

function writeDelta(from: unknown, to: unknown): unknown {
  const delta = [...deltaOf(from, to)]
  const absent = delta.filter(([, value]) => value === undefined).map(([pointer]) => pointer)
  return sorted({ ...Object.fromEntries(delta), without: absent.length > 0 ? absent.sort() : undefined })
}

/** Nothing, if `written` is not whole. */
export function readValues(written: unknown): Values | undefined {
  if (!isRecord(written) || typeof written.older !== 'string' || !Array.isArray(written.records)) return undefined
  if (!written.records.every(isWrittenRecording)) return undefined
  const read = (record: WrittenRecording): Recording => {
    const { schema, route, status, mediaType, way, notRecorded, given, gives, refused, variants = [] } = record
    const others = variants.map((variant) => ({
      given: readDelta(given, variant.given),
      ...(variant.gives ? { gives: readDelta(gives, variant.gives) } : { refused: variant.refused }),
    }))
    const samples = given === undefined ? [] : [{ given, gives, refused }, ...others]
    return { topic: { schema, route, status, mediaType, way }, notRecorded, samples }
  }
  return { older: written.older, recordings: written.records.map(read) }
}

interface WrittenDelta {
  without?: string[]
}

interface WrittenRecording extends Topic, Partial<Sample> {
  notRecorded?: Gap[]
  variants?: { given: WrittenDelta; gives?: WrittenDelta; refused?: number }[]
}

function readDelta(from: unknown, { without = [], ...values }: WrittenDelta): unknown {
  return withEdits(from, [...Object.entries(values), ...without.map((pointer) => [pointer, undefined] as const)])
}

function isWrittenRecording(record: unknown): record is WrittenRecording {
  if (!isRecord(record)) return false
  const { schema, route, way, notRecorded, given, variants = [] } = record
  const isVariant = (each: unknown): boolean =>
    isRecord(each) &&
    isDelta(each.given) &&
    (each.gives === undefined ? typeof each.refused === 'number' : isDelta(each.gives))
  return (
    typeof (schema ?? route) === 'string' &&
    WAYS.includes(way as Way) &&
    (notRecorded === undefined
      ? given !== undefined
      : Array.isArray(notRecorded) && notRecorded.every((gap) => GAPS.includes(gap))) &&
    Array.isArray(variants) &&
    variants.every(isVariant)
  )
}

function isDelta(delta: unknown): boolean {
  if (!isRecord(delta)) return false
  const { without = [], ...values } = delta
  const isPointer = (text: unknown): boolean => typeof text === 'string' && /^($|\/)/.test(text)
  return Array.isArray(without) && [...without, ...Object.keys(values)].every(isPointer)
}
