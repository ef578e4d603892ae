import { cached } from '../../cached.js'
import { routePath as asRoutePath } from '../../history/routes/paths.js'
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
import { groupIntoSites } from './group.js'
import { suggestMarkers } from './repeats.js'
import { askOnce, whoAnswers } from './share.js'
import { sidesOf } from './sides.js'
import { type Drafting, siteKey, subjectCalls } from './site.js'
import { endpointSteps, partSteps } from './steps/endpoints.js'
import { fieldSteps } from './steps/fields.js'
import { isAboutMessage, messageSteps } from './steps/messages.js'
import { schemaSteps } from './steps/schemas.js'
import { mend } from './unreleased/mend.js'

/** The instructions that turn the newer of two OpenAPI documents into the older. */
export function draft(older: unknown, newer: unknown, options: DraftOptions = {}): Draft {
  const { schemaId = (name) => name, routePath = (path) => path, unreleased = [] } = options
  const comparison = compareDocuments(older, newer, options)
  const embedder = new Embedder(comparison, schemaId, options.takenIds)
  const drafting: Drafting = {
    ...options,
    comparison,
    embedder,
    schemaId,
    unreleased,
    routePath: (path) => asRoutePath(routePath(path)),
  }
  const entries = comparison.entries()
  const { remainder, names, messages, inSchemas, endpoints } = sorted(entries.keys())
  const sites = withCopiesMerged(drafting, groupIntoSites(comparison, inSchemas))
  const mended = mend(drafting, sites, endpoints)
  const ofSites = [...(mended?.steps ?? []), ...siteSteps(drafting, mended?.sites ?? sites)]
  // New endpoints leave before older ones come back, as they may want the same address.
  const isNew = (findings: Finding[]): number => Number(findings[0]?.kind === 'endpoint.added')
  const closing = [
    ...messageSteps(drafting, takeMessages(sites, messages), ofSites),
    ...names.map(
      (finding): Step => ({
        calls: [...subjectCalls(drafting, finding.place.subject), call('had', { name: finding.before })],
        findings: [finding],
      }),
    ),
    ...(mended?.endpoints ?? endpoints)
      .toSorted((a, b) => isNew(b) - isNew(a))
      .flatMap((findings) => endpointSteps(drafting, findings)),
  ]
  for (const [id, name] of embedder.names)
    closing.push({ calls: [call('schema', id), call('had', { name })], findings: [], isHidden: true })
  const turn = ofSites.reduce((last, step) => Math.max(last, step.turn ?? 0), 0)
  const steps = [...ofSites, ...closing.map((step) => ({ ...step, turn }))]

  const entriesOf = (findings: Iterable<Finding>): Entry[] => [
    ...new Set([...findings].flatMap((one) => one.origins ?? one).flatMap((one) => entries.get(one) ?? [])),
  ]
  const { shared, asked } = askOnce(steps)
  const instructions = steps.map((step): DraftedInstruction => {
    const { findings, route, notes = [], ...rest } = step
    return { ...rest, entries: entriesOf(findings), questions: asked.get(step) ?? [], notes }
  })
  return {
    entries: entriesOf(entries.keys()),
    instructions,
    schemas: embedder.schemas,
    shared,
    routes: steps.flatMap(({ route }) => route ?? []),
    remainder: entriesOf(remainder),
    mends: mended?.instructions ?? new Set(),
    postponed: entriesOf(mended?.postponed ?? []),
    questions: [
      ...instructions.flatMap(({ questions }) => questions.map(({ text }) => text)),
      ...whoAnswers(instructions),
    ],
    notes: instructions.flatMap(({ notes }) => notes),
    sidesOf: (instruction) => sidesOf(drafting, instruction),
  }
}

interface Sorted extends Record<'remainder' | 'names' | 'messages' | 'inSchemas', Finding[]> {
  /** For each endpoint, what changed of the endpoint itself. */
  endpoints: Finding[][]
}

/** The differences, by what undoes them. */
function sorted(findings: Iterable<Finding>): Sorted {
  const kinds: Omit<Sorted, 'endpoints'> = { remainder: [], names: [], messages: [], inSchemas: [] }
  const endpoints = new Map<Subject, Finding[]>()
  for (const finding of findings) {
    const { edit, place } = finding
    const operation = place.subject.endpoint?.older ?? place.subject.endpoint?.newer
    if (edit?.type === 'inexpressible' || operation?.outgoing) kinds.remainder.push(finding)
    else if (edit?.type === 'name') kinds.names.push(finding)
    else if (isAboutMessage(finding)) kinds.messages.push(finding)
    else if (operation && !place.subject.part) cached(endpoints, place.subject, () => []).push(finding)
    else if (edit?.type !== 'implied') kinds.inSchemas.push(finding)
  }
  return { ...kinds, endpoints: [...endpoints.values()] }
}

/** A part that is written out whole has its older media types by that. The other findings are returned. */
function takeMessages(sites: Site[], messages: Finding[]): Finding[] {
  const whole = new Set(sites.filter(isWholePart).map(({ subject }) => siteKey(subject, [])))
  return messages.filter(({ edit, place }) => edit?.type !== 'mediaType' || !whole.has(siteKey(place.subject, [])))
}

function isWholePart({ replaced, subject, anchor }: Site): boolean {
  return replaced && subject.part !== undefined && anchor.field.length === 0
}

/** In the order of their turns. */
function siteSteps(drafting: Drafting, sites: Site[]): Step[] {
  const ofFields = fieldSteps(drafting, sites)
  const write = (site: Site, turn: number | undefined): Step[] =>
    (isWholePart(site) ? partSteps : schemaSteps)(drafting, site).map((step) => ({
      ...step,
      turn,
      isHidden: site.findings.length === 0 && questionsIn(step.calls).length === 0,
    }))
  const steps = sites.flatMap((site) => {
    const { leaves, joins, olderNames = new Set() } = site.turns
    if (leaves === undefined || joins === undefined) return ofFields.get(site) ?? write(site, leaves ?? joins)
    // In between, the place holds neither side's schemas.
    return [
      ...drafting.embedder.inlining(olderNames, () => write(site, leaves)),
      ...write({ ...site, findings: [] }, joins),
    ]
  })
  for (const [{ findings }, suggestion] of drafting.copies ? suggestMarkers(drafting, sites) : []) {
    const step = steps.find((each) => each.findings.some((finding) => findings.includes(finding)))
    if (step) step.notes = [...(step.notes ?? []), suggestion]
  }
  return steps.sort((a, b) => (a.turn ?? 0) - (b.turn ?? 0))
}
