import { compareShapes } from './compare-shapes.js'
import type { Comparison } from './comparison.js'
import { changed, type Part, type Place, placeOf, type Subject, sealed } from './finding.js'
import { canonical, sortedUnion } from './json.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from './keywords.js'
import { PATH_PARAMETER } from './match-operations.js'
import { type Content, LOCATIONS, type Operation, type Parameters } from './operations.js'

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

function isEmpty(parameters: Parameters): boolean {
  return Object.keys(parameters.properties).length === 0
}

/** The newer name of each path parameter that kept its position and changed its name. */
function renamedParameters(older: Operation, newer: Operation): Map<string, string> {
  const namesOf = ({ path }: Operation): string[] => [...path.matchAll(PATH_PARAMETER)].map((match) => match[1] ?? '')
  const [before, after] = [namesOf(older), namesOf(newer)]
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
        changed(place, text, newer.bodyRequired ? REQUEST : RESPONSE, { edit: { type: 'inexpressible' } }),
      )
    }
    compareContent(comparison, place, older.body, newer.body)
  }
}

export function compareResponses(comparison: Comparison, endpoint: Place, older: Operation, newer: Operation): void {
  const succeeds = (status: string): boolean => /^[23]/.test(status)
  const only = (side: Operation, other: Operation): string[] =>
    [...side.responses.keys()].filter((status) => succeeds(status) && !other.responses.has(status))
  const [lost, gained] = [only(older, newer), only(newer, older)]
  const moved = lost.length === 1 && gained.length === 1 && /^\d+$/.test(`${lost[0]}${gained[0]}`)

  for (const status of sortedUnion(older.responses.keys(), newer.responses.keys())) {
    if (moved && status === gained[0]) continue
    const now = moved && status === lost[0] ? (gained[0] as string) : status
    const before = older.responses.get(status)
    const after = newer.responses.get(now)
    const place = partOf(older, newer, 'response', `response ${status}`, { older: status, newer: now })
    if (now !== status) {
      const edit = { type: 'route', was: { statusCode: statusChange(newer, now, status) } } as const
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

/** A bare number stands for the success status, which is clear only where there is one. */
function statusChange(operation: Operation, newer: string, older: string): number | Record<string, number> {
  const successes = [...operation.responses.keys()].filter((status) => status.startsWith('2'))
  return successes.length === 1 && successes[0] === newer ? Number(older) : { [newer]: Number(older) }
}

function compareContent(comparison: Comparison, place: Place, older: Content, newer: Content): void {
  const types = sortedUnion(older.keys(), newer.keys())
  const uniform = (content: Content): boolean =>
    content.size < 2 || new Set([...content.values()].map(canonical)).size < 2
  // An instruction on a part applies to each of its media types.
  const alike = uniform(older) && uniform(newer)
  for (const type of types) {
    if (!newer.has(type)) {
      comparison.report(changed(place, `no longer comes as ${type}`, BOTH, { before: type }))
    } else if (!older.has(type)) {
      comparison.report(changed(place, `now also comes as ${type}`, NEITHER, { after: type }))
    } else {
      const own = alike ? place : placeOf({ ...place.subject, label: `${place.subject.label} (${type})` })
      const [before, after] = [
        comparison.older.read(older.get(type) ?? true),
        comparison.newer.read(newer.get(type) ?? true),
      ]
      compareShapes(comparison, alike ? own : sealed(own), before, after)
    }
  }
}
