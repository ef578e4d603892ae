import type { Finding } from '../../finding.js'
import type { JsonObject } from '../../json.js'
import type { Operation } from '../../operations/operations.js'
import { call, options, type Site, type Step } from '../drafted.js'
import { type Drafting, endpointCall } from '../site.js'
import { askingAboutLoss, convertersFor, type Settlement } from './questions.js'
import { contentSchema, parametersSchema, partsOf, responseSchema } from './route-schema.js'

/** Gives a whole part of a route its older schema. */
export function partSteps(drafting: Drafting, site: Site): Step[] {
  const { endpoint, part, status } = site.subject
  if (!endpoint?.older || !endpoint.newer || !part) return []
  const { embedder } = drafting
  const { older, newer } = endpoint
  let was: unknown
  if (part === 'body') was = contentSchema(embedder, older.body) ?? null
  else if (part !== 'response') was = parametersSchema(embedder, older.parameters[part])
  else if (status) {
    const response = older.responses.get(status.older)
    // Under its newer status, which a later instruction changes along with its schema.
    was = { [status.newer]: response ? responseSchema(embedder, response) : null }
  }
  const start = endpointCall(drafting, newer)
  const { findings } = site
  // Where the newer side has no body, a version further up may still have said whether one is required.
  const isStated =
    part === 'body' && was && newer.body.size === 0 && (!older.bodyRequired || drafting.comparison.restructures)
  const changes = { [part]: was, ...(isStated ? { optionalBody: !older.bodyRequired } : {}) }
  const { up, down } = convertersFor(site, findings)
  const write = ({ lossy, up: converter = up }: Settlement): Step[] => [
    { calls: [start, call('had', changes, ...options({ lossy }))], findings },
    ...(converter && part !== 'response'
      ? [{ calls: [start, call('convertRequest', converter)], findings, site }]
      : []),
  ]
  const steps = up ? write({}) : askingAboutLoss(site, findings, write)
  if (down && part === 'response') {
    const errors = status?.newer.startsWith('2') ? undefined : true
    steps.push({ calls: [start, call('convertResponse', down, ...options({ errors }))], findings, site })
  }
  return steps
}

/** The instruction for an endpoint itself. It goes after those on its parts, which name it as the newer document does. */
export function endpointSteps(drafting: Drafting, findings: Finding[]): Step[] {
  const { older, newer } = findings[0]?.place.subject.endpoint ?? {}
  if (older && newer) return routeSteps(drafting, older, newer, findings)
  if (newer) return [{ calls: [endpointCall(drafting, newer), call('didntExist')], findings }]
  if (!older) return []
  if (drafting.declaresRoutes) return declaringSteps(drafting, older, findings, drafting.declaresRoutes)
  return [{ calls: [endpointCall(drafting, older), call('existed')], findings, unserved: older.label }]
}

/** Brings back an endpoint along with its route. The id tells that route from others which had the address in their time. */
function declaringSteps(
  drafting: Drafting,
  older: Operation,
  findings: Finding[],
  freeId: (id: string) => string,
): Step[] {
  const { method, label, prose, security, deprecated } = older
  const operationId = freeId(older.operationId ?? label)
  const url = drafting.routePath(older.path)
  const start = call('endpoint', method, url, { operationId })
  const parts = partsOf(drafting.embedder, older)
  const isBare = drafting.comparison.rewritten.has(label)
  const notes = { ...prose, security, deprecated: deprecated || undefined }
  const route = { method, url, schema: { operationId, ...notes, ...(!isBare && parts) } }
  const was = {
    ...(isBare && parts),
    ...(operationId !== older.operationId && { operationId: older.operationId ?? null }),
  }
  const note = `The handler of ${label} takes and returns the shapes of the last version that had it, and not head's.`
  return [
    { calls: [start, call('existed')], findings, route, notes: isBare ? [note] : [] },
    ...(Object.keys(was).length > 0 ? [{ calls: [start, call('had', was)], findings: [], isHidden: true }] : []),
  ]
}

function routeSteps(drafting: Drafting, older: Operation, newer: Operation, findings: Finding[]): Step[] {
  const start = endpointCall(drafting, newer)
  const was: JsonObject = Object.assign({}, ...findings.map(({ edit }) => (edit?.type === 'route' ? edit.was : {})))
  if (typeof was.path === 'string') was.path = drafting.routePath(was.path)
  const guessed = older.operationId === undefined && findings.some(({ kind }) => kind === 'endpoint.moved')
  const note = guessed
    ? `${older.label} seems to have moved to ${newer.label}. If the two are unrelated, use didntExist() and existed().`
    : undefined
  return [{ calls: [start, call('had', was)], findings, notes: note ? [note] : [] }]
}
