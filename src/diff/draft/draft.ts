import { cached } from '../../cached.js'
import type { Entry } from '../../versions/entry.js'
import { compareDocuments } from '../diff.js'
import type { Finding, Subject } from '../finding.js'
import type { Site } from './drafted.js'
import { call, type Draft, type DraftedInstruction, type DraftOptions, questionsIn, type Step } from './drafted.js'
import { Embedder } from './embed.js'
import { type Drafting, groupIntoSites, subjectCalls } from './site.js'
import { endpointSteps, partSteps } from './steps/endpoints.js'
import { fieldSteps } from './steps/fields.js'
import { schemaSteps } from './steps/schemas.js'
import { mend } from './unreleased/mend.js'

/** The instructions that turn the newer of two OpenAPI documents into the older. */
export function draft(older: unknown, newer: unknown, options: DraftOptions = {}): Draft {
  const { schemaId = (name) => name, routePath = (path) => path, unreleased = [] } = options
  const comparison = compareDocuments(older, newer)
  const embedder = new Embedder(comparison, schemaId)
  const drafting: Drafting = {
    comparison,
    embedder,
    schemaId,
    unreleased,
    routePath: (path) => fastifyPath(routePath(path)),
  }
  const entries = comparison.entries()

  const remainder: Finding[] = []
  const names: Finding[] = []
  const inSchemas: Finding[] = []
  const endpoints = new Map<Subject, Finding[]>()
  for (const finding of entries.keys()) {
    const { edit, place } = finding
    const operation = place.subject.endpoint?.older ?? place.subject.endpoint?.newer
    if (edit?.type === 'inexpressible' || operation?.outgoing) remainder.push(finding)
    else if (edit?.type === 'name') names.push(finding)
    else if (operation && !place.subject.part) cached(endpoints, place.subject, () => []).push(finding)
    else if (edit?.type !== 'implied') inSchemas.push(finding)
  }
  const sites = groupIntoSites(comparison, inSchemas)
  const mended = mend(drafting, sites, [...endpoints.values()])
  // New endpoints leave before older ones come back, as they may want the same address.
  const isNew = (findings: Finding[]): number => Number(findings[0]?.kind === 'endpoint.added')
  const steps = [
    ...(mended?.steps ?? []),
    ...siteSteps(drafting, mended?.sites ?? sites),
    ...names.map(
      (finding): Step => ({
        calls: [...subjectCalls(drafting, finding.place.subject), call('had', { name: finding.before })],
        findings: [finding],
      }),
    ),
    ...[...(mended?.endpoints ?? endpoints.values())]
      .sort((a, b) => isNew(b) - isNew(a))
      .flatMap((findings) => endpointSteps(drafting, findings)),
  ]

  const entriesOf = (findings: Iterable<Finding>): Entry[] => [
    ...new Set([...findings].flatMap((one) => entries.get(one) ?? [])),
  ]
  const instructions = steps.map(
    ({ calls, findings, question, note, summary }): DraftedInstruction => ({
      calls,
      entries: entriesOf(findings),
      questions: question ? [question] : questionsIn(calls).map(({ text }) => text),
      notes: note ? [note] : [],
      summary,
    }),
  )
  return {
    entries: entriesOf(entries.keys()),
    instructions,
    schemas: embedder.schemas,
    remainder: entriesOf(remainder),
    mends: mended?.instructions ?? new Set(),
    postponed: entriesOf(mended?.postponed ?? []),
    questions: instructions.flatMap(({ questions }) => questions),
    notes: instructions.flatMap(({ notes }) => notes),
  }
}

function siteSteps(drafting: Drafting, sites: Site[]): Step[] {
  const ofFields = fieldSteps(drafting, sites)
  return sites.flatMap((site) => {
    const wholePart = site.replaced && site.subject.part && site.anchor.field.length === 0
    return ofFields.get(site) ?? (wholePart ? partSteps(drafting, site) : schemaSteps(drafting, site))
  })
}

/** A path as routes spell it. Braces stay around a name that a colon could not introduce. */
function fastifyPath(path: string): string {
  return path.replace(/\{\*\}$/, '*').replace(/\{(\w+)\}(?!\w)/g, ':$1')
}
