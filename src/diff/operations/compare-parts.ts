import { isJson, isReadable } from '../../history/messages/media.js'
import { withoutProse } from '../../schema/dialects/portable.js'
import { canonical } from '../../schema/model/canonical.js'
import type { Comparison } from '../comparison.js'
import { changed, type Edit, type Part, type Place, placeOf, type Subject, sealed } from '../finding.js'
import { sortedUnion } from '../json.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import { compareShapes } from '../schemas/compare-shapes.js'
import { type Content, structureOf } from './content.js'
import type { Operation } from './operations.js'
import { LOCATIONS, namesInPath, type ParameterStyle, type Parameters } from './parameters.js'

function partOf(older: Operation, newer: Operation, part: Part, name: string, status?: Subject['status']): Place {
  const directions = (part === 'response') === older.outgoing ? REQUEST : RESPONSE
  return placeOf({ label: `${older.label} ${name}`, endpoint: { older, newer }, part, status, directions })
}

export function compareParameters(comparison: Comparison, older: Operation, newer: Operation): void {
  for (const [location, part] of Object.entries(LOCATIONS)) {
    const before = part === 'params' ? underNewerNames(older, newer) : older.parameters[part]
    const after = newer.parameters[part]
    if (isEmpty(before) && isEmpty(after)) continue
    const place = partOf(older, newer, part, location === 'cookie' ? 'cookies' : location)
    // There is no builder for cookies, and none for a part that the route lacks.
    const within = part === 'cookies' || isEmpty(after) ? sealed(place) : place
    compareShapes(comparison, within, comparison.older.read(before), comparison.newer.read(after))
  }
}

export function compareStyles(comparison: Comparison, place: Place, older: Operation, newer: Operation): void {
  const describe = ({ written: { style, explode } }: ParameterStyle): string => (explode ? `exploded ${style}` : style)
  for (const [location, part] of Object.entries(LOCATIONS)) {
    for (const name of sortedUnion(older.styles[part].keys())) {
      const [was, now] = [older, newer].map(({ styles }) => styles[part].get(name))
      if (!was?.matters || !now?.matters || describe(was) === describe(now)) continue
      const [before, after] = [describe(was), describe(now)]
      const text = `changed the style of ${location} parameter ${JSON.stringify(name)} from ${before} to ${after}`
      const edit = { type: part === 'cookies' ? 'inexpressible' : 'style' } as const
      comparison.report(changed(place, text, BOTH, { before, after, edit }))
    }
  }
}

function isEmpty(parameters: Parameters): boolean {
  return Object.keys(parameters.properties).length === 0
}

/** The newer name of each path parameter that kept its position and changed its name. */
function renamedParameters(older: Operation, newer: Operation): Map<string, string> {
  const [before, after] = [namesInPath(older.path), namesInPath(newer.path)]
  if (before.length !== after.length) return new Map()
  const pairs = before.map((name, index): [string, string] => [name, after[index] ?? name])
  return new Map(pairs.filter(([was, now]) => !after.includes(was) && !before.includes(now)))
}

function underNewerNames(older: Operation, newer: Operation): Parameters {
  const renamed = renamedParameters(older, newer)
  const { properties, required } = older.parameters.params
  return {
    type: 'object',
    properties: Object.fromEntries(
      Object.entries(properties).map(([name, schema]) => [renamed.get(name) ?? name, schema]),
    ),
    required: required.map((name) => renamed.get(name) ?? name),
  }
}

export function compareBody(comparison: Comparison, older: Operation, newer: Operation): void {
  if (older.body.size + newer.body.size === 0) return
  const place = partOf(older, newer, 'body', 'body')
  if (older.body.size === 0) {
    const text = newer.bodyRequired ? 'was added, and is required' : 'was added'
    comparison.report(changed(place, text, newer.bodyRequired ? REQUEST : NEITHER))
  } else if (newer.body.size === 0) {
    comparison.report(changed(place, 'was removed', BOTH))
  } else {
    if (older.bodyRequired !== newer.bodyRequired) {
      const text = newer.bodyRequired ? 'is now required' : 'is now optional'
      comparison.report(
        changed(place, text, newer.bodyRequired ? REQUEST : RESPONSE, { edit: { type: 'optionalBody' } }),
      )
    }
    compareContent(comparison, place, older.body, newer.body)
  }
}

export function compareResponses(comparison: Comparison, endpoint: Place, older: Operation, newer: Operation): void {
  const moves = movedStatuses(older, newer)
  const arrivals = new Set(moves.values())

  for (const status of sortedUnion(older.responses.keys(), newer.responses.keys())) {
    if (arrivals.has(status)) continue
    const now = moves.get(status) ?? status
    const before = older.responses.get(status)
    const after = newer.responses.get(now)
    const place = partOf(older, newer, 'response', `response ${status}`, { older: status, newer: now })
    if (now !== status) {
      const edit = { type: 'route', was: { statusCode: statusChange(newer, moves) } } as const
      const values = { before: { statusCode: Number(status) }, after: { statusCode: Number(now) } }
      comparison.report(changed(endpoint, `now answers ${now} instead of ${status}`, BOTH, { ...values, edit }))
    }
    if (!before) comparison.report(changed(place, 'was added', NEITHER, { after: status }))
    else if (!after)
      comparison.report(changed(place, 'was removed', succeeds(status) ? BOTH : NEITHER, { before: status }))
    else {
      compareContent(comparison, place, before.content, after.content)
      if (isEmpty(before.headers) && isEmpty(after.headers)) continue
      const headers = { ...place.subject, label: `${place.subject.label} headers` }
      const shapes = [comparison.older.read(before.headers), comparison.newer.read(after.headers)] as const
      compareShapes(comparison, sealed(placeOf(headers)), ...shapes)
    }
  }
}

function succeeds(status: string): boolean {
  return /^[23]/.test(status)
}

/** The newer status of each that gave way to another: the one success that did, and the one error with the same body. */
function movedStatuses(older: Operation, newer: Operation): Map<string, string> {
  const bodyOf = ({ responses }: Operation, status: string): string => structureOf(responses.get(status)?.content)
  const moves = new Map<string, string>()
  for (const success of [true, false]) {
    const only = (side: Operation, other: Operation): string | undefined => {
      const found = [...side.responses.keys()].filter((one) => succeeds(one) === success && !other.responses.has(one))
      return found.length === 1 ? found.find((status) => /^\d+$/.test(status)) : undefined
    }
    const [lost, gained] = [only(older, newer), only(newer, older)]
    if (lost && gained && (success || bodyOf(older, lost) === bodyOf(newer, gained))) moves.set(lost, gained)
  }
  return moves
}

/** A bare number stands for the success status, which is clear only where there is one. */
function statusChange(newer: Operation, moves: Map<string, string>): number | Record<string, number> {
  const was = Object.fromEntries([...moves].map(([before, after]) => [after, Number(before)]))
  const [success = '', ...more] = [...newer.responses.keys()].filter((status) => status.startsWith('2'))
  return (moves.size === 1 && more.length === 0 ? was[success] : undefined) ?? was
}

/** Where one media type took the place of another, and the plugin can take a message between the two by itself. */
function changedType(
  { subject }: Place,
  older: Content,
  newer: Content,
): Extract<Edit, { type: 'mediaType' }> | undefined {
  const [was, ...lost] = [...older.keys()].filter((type) => !newer.has(type))
  const [now, ...gained] = [...newer.keys()].filter((type) => !older.has(type))
  if (was === undefined || now === undefined || lost.length + gained.length > 0 || /[;*]/.test(was)) return undefined
  return [was, now].every(subject.part === 'body' ? isReadable : isJson) ? { type: 'mediaType', was, now } : undefined
}

function compareContent(comparison: Comparison, place: Place, older: Content, newer: Content): void {
  const types = sortedUnion(older.keys(), newer.keys())
  const uniform = (content: Content): boolean =>
    content.size < 2 || new Set([...content.values()].map(withoutProse).map(canonical)).size < 2
  // An instruction on a part applies to each of its media types.
  const alike = uniform(older) && uniform(newer)
  const edit = changedType(place, older, newer)
  for (const type of types) {
    if (!newer.has(type)) comparison.report(changed(place, `no longer comes as ${type}`, BOTH, { before: type, edit }))
    if (!older.has(type)) comparison.report(changed(place, `now also comes as ${type}`, NEITHER, { after: type, edit }))
    const now = type === edit?.was ? edit.now : type
    if (older.has(type) && newer.has(now)) {
      const own = alike ? place : placeOf({ ...place.subject, label: `${place.subject.label} (${type})` })
      const [before, after] = [
        comparison.older.read(older.get(type) ?? true),
        comparison.newer.read(newer.get(now) ?? true),
      ]
      compareShapes(comparison, alike ? own : sealed(own), before, after)
    }
  }
}
