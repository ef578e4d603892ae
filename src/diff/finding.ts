import type { Shape } from '../schema/model/shape.js'
import type { JsonObject } from './json.js'
import { BOTH } from './keywords.js'
import type { Operation } from './operations/operations.js'

/** A part of a route, by its key in a Fastify route schema. */
export type Part = 'body' | 'querystring' | 'params' | 'headers' | 'cookies' | 'response'

/** What an instruction can be aimed at: a named schema, an endpoint, or one part of an endpoint. */
export interface Subject {
  label: string
  /** The name in the newer document, if it is there. */
  schema?: string
  endpoint?: { older?: Operation; newer?: Operation }
  part?: Part
  status?: { older: string; newer: string }
  /** The directions in which clients of the older document meet it. */
  directions: number
}

/** The nearest thing around a difference that an instruction can name: a field, or the whole subject. */
export interface Anchor {
  field: string[]
  older?: Shape
}

export interface Place {
  subject: Subject
  field: string[]
  /** The field as messages show it, with `[]` for items. */
  label: string
  /** Narrower than both directions below a `readOnly` or `writeOnly` field. */
  directions: number
  anchor: Anchor
  /** Whether this is the anchor itself, rather than its items or a branch of it. */
  exact: boolean
  /** Whether this is the items of the anchor, which a `member` instruction reaches too. */
  listed: boolean
  /** Whether a field path leads to the fields here, and to no others. */
  reachable: boolean
  /** Below `not` or `if`, where narrower may mean wider. */
  inverted: boolean
  /** Inside a named schema that took another's place: the pairs compared so far, each of which is reported once. */
  followed?: PairSet
}

/** A place where one side holds or extends a named schema that the other does not. */
export interface Substitution {
  place: Place
  older?: string
  newer?: string
  /** For a base: only that side extends it, or both do and it has traded a field, or null, with this place. */
  base?: 'one-sided' | 'traded'
}

export class PairSet {
  readonly #seconds = new Map<unknown, Set<unknown>>()

  /** False if the pair was there already. */
  add(first: unknown, second: unknown): boolean {
    const seconds = this.#seconds.get(first) ?? new Set()
    if (seconds.has(second)) return false
    this.#seconds.set(first, seconds.add(second))
    return true
  }

  delete(first: unknown, second: unknown): void {
    this.#seconds.get(first)?.delete(second)
  }
}

export interface Field {
  shape: Shape
  required: boolean
}

/** What was true before, precisely enough to write the instruction. Without one, the anchor is replaced whole. */
export type Edit =
  | { type: 'fieldAdded' | 'fieldRemoved'; field: Field }
  | { type: 'optional' | 'nullable'; was: boolean }
  /** A base required the field, so the instruction that gives it back to the base undoes this too. */
  | { type: 'inherited'; was: boolean }
  | { type: 'keyword'; name: string; was: unknown }
  | { type: 'member' }
  /** A new branch of a union, which alone has that member in the field `tag`. */
  | { type: 'branch'; tag: string; member: unknown }
  /** A `oneOf` is written as before, and its named branches now overlap. Only a converter is needed. */
  | { type: 'overlap' }
  | { type: 'name'; was: string }
  | { type: 'existence' }
  | { type: 'route'; was: JsonObject }
  /** How a message travels, which a draft reads from the two operations. */
  | { type: 'optionalBody' | 'style' }
  | { type: 'mediaType'; was: string; now: string }
  /** A named schema came or went, which follows from the instructions that use it. */
  | { type: 'implied' }
  | { type: 'inexpressible' }

export interface Finding {
  kind: string
  place: Place
  /** The end of a sentence that starts with the place. */
  text: string
  /** The directions that it would break, were the subject used in them. */
  breaks: number
  before?: unknown
  after?: unknown
  edit?: Edit
  /** What was found, if a draft has made this of it. */
  origins?: Finding[]
}

/** A finding as a draft is to treat it. */
export function revised(finding: Finding, changes: Partial<Finding>): Finding {
  return { ...finding, origins: finding.origins ?? [finding], ...changes }
}

export function placeOf(subject: Subject, older?: Shape): Place {
  const anchor = { field: [], older }
  return {
    subject,
    field: [],
    label: '',
    directions: BOTH,
    anchor,
    exact: true,
    listed: false,
    reachable: true,
    inverted: false,
  }
}

/** The same place, where only replacing the anchor can undo a difference. */
export function sealed(place: Place): Place {
  return { ...place, exact: false, listed: false, reachable: false }
}

/** A finding about what is at a place. */
export function changed(place: Place, text: string, breaks: number, details: Partial<Finding> = {}): Finding {
  const noun = place.field.length > 0 ? 'field' : place.subject.endpoint ? 'endpoint' : 'schema'
  return { kind: `${noun}.changed`, place, text, breaks, ...details }
}

/** The directions that a finding does break. */
export function broken({ place, breaks }: Finding): number {
  return (place.inverted ? BOTH : breaks) & place.directions & place.subject.directions
}
