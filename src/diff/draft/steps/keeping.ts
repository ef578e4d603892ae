import { NEITHER, REQUEST } from '../../keywords.js'
import { readOperations } from '../../operations/operations.js'
import { Usage } from '../../schemas/usage.js'
import { call, type Question, type Site, type Step } from '../drafted.js'
import { type Drafting, endpointCall, subjectCalls } from '../site.js'

/** The converters in which a person can hand on the value of a field that went. */
export function keepingSteps(drafting: Drafting, site: Site, up: Question, heirs: Step['heirs']): Step[] {
  const { schema, endpoint, part } = site.subject
  const step = { findings: site.findings, site, heirs }
  // A parameter may have gone to another part of the request, which only an endpoint's converter can write.
  if (endpoint?.newer && part !== 'body') {
    return [{ ...step, calls: [endpointCall(drafting, endpoint.newer), call('convertRequest', up)] }]
  }
  const isCopied =
    schema !== undefined && drafting.copies?.some(({ sources }) => sources.includes(drafting.schemaId(schema)))
  if (!isCopied) return [{ ...step, calls: [...subjectCalls(drafting, site.subject), call('up', up)] }]

  // Start-up refuses a converter on a schema whose copies lack some of its fields, so each route gets one.
  const reader = drafting.comparison.newer
  return readOperations(reader.source).flatMap((operation): Step[] => {
    const bodies = operation.outgoing ? [] : [...operation.body.values()]
    const usage = new Usage(reader)
    for (const body of bodies) usage.add(body, REQUEST)
    if (usage.of(schema) === NEITHER) return []
    const start = endpointCall(drafting, operation)
    return bodies.every((body) => reader.read(body).target === schema)
      ? [{ ...step, calls: [start, { name: 'body' }, call('up', up)] }]
      : [{ findings: site.findings, calls: [start, call('convertRequest', up)] }]
  })
}
