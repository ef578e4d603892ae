import type { Comparison } from '../comparison.js'
import type { Finding, Place, Subject } from '../finding.js'
import { REQUEST, RESPONSE } from '../keywords.js'
import { type Call, call, type DraftOptions, type Site } from './drafted.js'
import type { Embedder } from './embed.js'

export interface Drafting extends Required<Omit<DraftOptions, 'copies'>>, Pick<DraftOptions, 'copies'> {
  comparison: Comparison
  embedder: Embedder
}

/** The same for every field that lies directly in one object. */
export function siteKey({ schema, endpoint, part, status }: Subject, field: string[]): string {
  return JSON.stringify([schema, endpoint?.newer?.label, part, status?.newer, ...field])
}

export function groupIntoSites(comparison: Comparison, findings: Finding[]): Site[] {
  // A schema that took another's place may equal it now, and stop doing so once its own instructions apply.
  const edited = new Set(findings.map(({ place }) => place.subject.schema))
  edited.delete(undefined)
  const substituted = comparison.substitutions.filter(({ newer }) => edited.has(newer)).map(({ place }) => place)
  const replaced = new Map<string, Place>()
  for (const place of [...findings.filter(({ edit }) => !edit).map(({ place }) => place), ...substituted]) {
    replaced.set(siteKey(place.subject, place.anchor.field), place)
  }

  const sites = new Map<string, Site>()
  const keyOf = ({ subject, anchor }: Place): string => {
    const keys = [...anchor.field.keys(), anchor.field.length].map((end) =>
      siteKey(subject, anchor.field.slice(0, end)),
    )
    return keys.find((outer) => replaced.has(outer)) ?? siteKey(subject, anchor.field)
  }
  const siteOf = (place: Place): Site => {
    const key = keyOf(place)
    const site = sites.get(key) ?? {
      subject: place.subject,
      anchor: (replaced.get(key) ?? place).anchor,
      findings: [],
      replaced: replaced.has(key),
      overtaken: {},
    }
    sites.set(key, site)
    return site
  }
  for (const finding of findings) siteOf(finding.place).findings.push(finding)
  for (const place of substituted) if (!place.subject.endpoint?.older?.outgoing) siteOf(place)
  for (const { place, older, newer } of comparison.substitutions) {
    const site = sites.get(keyOf(place))
    if (!site?.replaced) continue
    const directions = place.directions & place.subject.directions
    const left = older && (comparison.renamed.get(older) ?? older)
    if (directions & REQUEST && edited.has(left)) site.overtaken.up ??= left
    if (directions & RESPONSE && edited.has(newer)) site.overtaken.down ??= newer
  }
  // An older schema that is written out is checked against the named schemas as the instructions above leave them.
  return [...sites.values()].sort((a, b) => Number(a.replaced) - Number(b.replaced))
}

const BUILDERS = { body: 'body', querystring: 'query', params: 'params', headers: 'headers', cookies: 'cookies' }

export function endpointCall({ routePath }: Drafting, { method, path }: { method: string; path: string }): Call {
  return call('endpoint', method, routePath(path))
}

/** The start of a chain: `schema('User')`, or `endpoint('GET', '/users').query`. */
export function subjectCalls(drafting: Drafting, { schema, endpoint, part, status }: Subject): Call[] {
  if (!endpoint?.newer || !part) return [call('schema', drafting.schemaId(schema ?? ''))]
  const builder = part === 'response' ? call('response', statusArgument(status?.newer ?? '')) : { name: BUILDERS[part] }
  return [endpointCall(drafting, endpoint.newer), builder]
}

export function siteCalls(drafting: Drafting, { subject, anchor: { field } }: Site): Call[] {
  const start = subjectCalls(drafting, subject)
  return field.length === 0 ? start : [...start, call('field', field.length === 1 ? field[0] : field)]
}

function statusArgument(status: string): number | string {
  return /^\d+$/.test(status) ? Number(status) : status
}

/** A site as questions name it. */
export function siteLabel({ subject, anchor: { field } }: Site): string {
  return field.length === 0 ? subject.label : `${JSON.stringify(field.join('.'))} of ${subject.label}`
}
