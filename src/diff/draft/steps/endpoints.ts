import { withKeywords } from '../../../schema/dialects/portable.js'
import type { Schema } from '../../../schema/schema.js'
import type { Finding } from '../../finding.js'
import type { JsonObject } from '../../json.js'
import type { Content, Operation, Parameters, Response } from '../../operations/operations.js'
import { call, options, type Site, type Step } from '../drafted.js'
import type { Embedder } from '../embed.js'
import { type Drafting, endpointCall } from '../site.js'
import { askingAboutLoss, convertersFor, type Settlement } from './questions.js'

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
  const { up, down } = convertersFor(site, findings)
  const write = ({ lossy, up: converter = up }: Settlement): Step[] => [
    { calls: [start, call('had', { [part]: was }, ...options({ lossy }))], findings },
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

function parametersSchema(embedder: Embedder, parameters: Parameters): unknown {
  if (Object.keys(parameters.properties).length === 0) return null
  const { required, ...rest } = parameters
  return embedder.embed(required.length > 0 ? parameters : rest)
}

function contentSchema(embedder: Embedder, content: Content): object | undefined {
  if (content.size === 0) return undefined
  if (content.size === 1 && content.has('application/json')) return embedder.embed(content.get('application/json'))
  return {
    content: Object.fromEntries([...content].map(([type, schema]) => [type, { schema: embedder.embed(schema) }])),
  }
}

/** As @fastify/swagger reads it: a `null` type is an empty body, and `headers` stands beside the schema's keywords. */
function responseSchema(embedder: Embedder, { content, description, headers }: Response): object {
  const schema = contentSchema(embedder, content) ?? { type: 'null', ...(description && { description }) }
  if (Object.keys(headers.properties).length === 0) return schema
  return withKeywords(schema as Schema, { headers: embedder.body(headers).properties })
}

/** The instruction for an endpoint itself. It goes after those on its parts, which name it as the newer document does. */
export function endpointSteps(drafting: Drafting, findings: Finding[]): Step[] {
  const { older, newer } = findings[0]?.place.subject.endpoint ?? {}
  if (older && newer) return routeSteps(drafting, older, newer, findings)
  if (newer) return [{ calls: [endpointCall(drafting, newer), call('didntExist')], findings }]
  if (!older) return []
  const question = `Who answers ${older.label} for older clients? Keep its route, with config: { apiVersions: { onlyInOlderVersions: true } }, or write gone(message) here.`
  return [{ calls: [endpointCall(drafting, older), call('existed')], findings, question }]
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
