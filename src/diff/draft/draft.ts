import { cached } from '../../cached.js'
import { routePath as asRoutePath } from '../../history/paths.js'
import type { Entry } from '../../versions/entry.js'
import { compareDocuments } from '../diff.js'
import type { Finding, Subject } from '../finding.js'
import { withCopiesMerged } from './copies.js'
import {
  call,
  type Draft,
  type DraftedInstruction,
  type DraftOptions,
  questionsIn,
  type Site,
  type Step,
} from './drafted.js'
import { Embedder } from './embed.js'
import { suggestMarkers } from './repeats.js'
import { sidesOf } from './sides.js'
import { type Drafting, groupIntoSites, subjectCalls } from './site.js'
import { endpointSteps, partSteps } from './steps/endpoints.js'
import { fieldSteps } from './steps/fields.js'
import { schemaSteps } from './steps/schemas.js'
import { mend } from './unreleased/mend.js'

/** The instructions that turn the newer of two OpenAPI documents into the older. */
export function draft(older: unknown, newer: unknown, options: DraftOptions = {}): Draft {
  const { schemaId = (name) => name, routePath = (path) => path, unreleased = [], copies } = options
  const comparison = compareDocuments(older, newer)
  const embedder = new Embedder(comparison, schemaId)
  const drafting: Drafting = {
    comparison,
    embedder,
    schemaId,
    unreleased,
    copies,
    routePath: (path) => asRoutePath(routePath(path)),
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
  const sites = withCopiesMerged(drafting, groupIntoSites(comparison, inSchemas))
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
    ...new Set([...findings].flatMap((one) => one.origins ?? one).flatMap((one) => entries.get(one) ?? [])),
  ]
  const instructions = steps.map(
    ({ calls, findings, question, notes = [], summary, site, heirs }): DraftedInstruction => ({
      calls,
      site,
      heirs,
      entries: entriesOf(findings),
      questions: question ? [question] : questionsIn(calls).map(({ text }) => text),
      notes,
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
    sidesOf: (instruction) => sidesOf(drafting, instruction),
  }
}

function siteSteps(drafting: Drafting, sites: Site[]): Step[] {
  const ofFields = fieldSteps(drafting, sites)
  const steps = sites.flatMap((site) => {
    const wholePart = site.replaced && site.subject.part && site.anchor.field.length === 0
    return ofFields.get(site) ?? (wholePart ? partSteps(drafting, site) : schemaSteps(drafting, site))
  })
  for (const [{ findings }, suggestion] of drafting.copies ? suggestMarkers(drafting, sites) : []) {
    const step = steps.find((each) => each.findings.some((finding) => findings.includes(finding)))
    if (step) step.notes = [...(step.notes ?? []), suggestion]
  }
  return steps
}
