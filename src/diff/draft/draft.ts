import { cached } from '../../cached.js'
import { isRecord } from '../../schema/schema.js'
import type { Entry } from '../../versions/entry.js'
import { compareDocuments } from '../diff.js'
import type { Finding, Subject } from '../finding.js'
import { call, type Draft, type DraftedInstruction, type DraftOptions, Question, type Step } from './drafted.js'
import { Embedder } from './embed.js'
import { endpointSteps, partSteps } from './endpoint-steps.js'
import { proposeRenames } from './renames.js'
import { renameStep, schemaSteps } from './schema-steps.js'
import { type Drafting, groupIntoSites, type Site, subjectCalls } from './site.js'

/** The instructions that turn the newer of two OpenAPI documents into the older. */
export function draft(older: unknown, newer: unknown, options: DraftOptions = {}): Draft {
  const { schemaId = (name) => name, routePath = (path) => path } = options
  const comparison = compareDocuments(older, newer)
  const embedder = new Embedder(comparison, schemaId)
  const drafting: Drafting = { comparison, embedder, schemaId, routePath: (path) => fastifyPath(routePath(path)) }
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
  // New endpoints leave before older ones come back, as they may want the same address.
  const isNew = (findings: Finding[]): number => Number(findings[0]?.kind === 'endpoint.added')
  const steps = [
    ...siteSteps(drafting, groupIntoSites(comparison, inSchemas)),
    ...names.map(
      (finding): Step => ({
        calls: [...subjectCalls(drafting, finding.place.subject), call('had', { name: finding.before })],
        findings: [finding],
      }),
    ),
    ...[...endpoints.values()]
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
      questions: question ? [question] : calls.flatMap(({ args = [] }) => questionsIn(args)),
      notes: note ? [note] : [],
      summary,
    }),
  )
  return {
    entries: entriesOf(entries.keys()),
    instructions,
    schemas: embedder.schemas,
    remainder: entriesOf(remainder),
    questions: instructions.flatMap(({ questions }) => questions),
    notes: instructions.flatMap(({ notes }) => notes),
  }
}

function siteSteps(drafting: Drafting, sites: Site[]): Step[] {
  const renames = new Map<Site, Step[]>()
  for (const [removed, added] of proposeRenames(drafting, sites)) {
    renames.set(removed.site, []).set(added.site, [renameStep(drafting, removed, added)])
  }
  return sites.flatMap((site) => {
    const wholePart = site.replaced && site.subject.part && site.anchor.field.length === 0
    return renames.get(site) ?? (wholePart ? partSteps(drafting, site) : schemaSteps(drafting, site))
  })
}

/** A question is an argument, or an option in one. */
function questionsIn(args: unknown[]): string[] {
  const values = args.flatMap((arg) => (isRecord(arg) ? [arg, ...Object.values(arg)] : []))
  return values.filter((value) => value instanceof Question).map(({ text }) => text)
}

/** A path as routes spell it. Braces stay around a name that a colon could not introduce. */
function fastifyPath(path: string): string {
  return path.replace(/\{\*\}$/, '*').replace(/\{(\w+)\}(?!\w)/g, ':$1')
}
