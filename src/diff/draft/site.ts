import type { Comparison } from '../comparison.js'
import type { Subject } from '../finding.js'
import { type Call, call, type DraftOptions, type Site } from './drafted.js'
import type { Embedder } from './embed.js'

type Settled = 'schemaId' | 'routePath' | 'unreleased'

export interface Drafting
  extends Required<Pick<DraftOptions, Settled>>,
    Pick<DraftOptions, 'copies' | 'declaresRoutes'> {
  comparison: Comparison
  embedder: Embedder
}

/** The same for every field that lies directly in one object. */
export function siteKey({ schema, endpoint, part, status }: Subject, field: string[]): string {
  return JSON.stringify([schema, endpoint?.newer?.label, part, status?.newer, ...field])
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
