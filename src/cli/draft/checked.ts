import { messageOf } from '../../data/errors.js'
import { compareDocuments } from '../../diff/diff.js'
import type { Finding } from '../../diff/finding.js'
import { type Draft, type DraftOptions, draft } from '../../diff/index.js'
import { NEITHER } from '../../diff/keywords.js'
import { buildDocument } from '../../openapi/build.js'
import type { OpenApiDocument } from '../../openapi/document.js'
import type { DescribeOptions } from '../../openapi/options.js'
import type { VersionedApi } from '../../plugin/api.js'
import type { Entry } from '../../versions/entry.js'
import { withoutVersion } from '../without-version.js'
import { Fallback } from './fallback.js'
import { changeOf, inTurns, liveInstruction } from './live.js'
import type { Addition, Trial } from './trial.js'

export interface Check {
  trial: Trial
  /** The version that is to become the older document. */
  version: string
  options: DraftOptions
  /** Whether the draft may be several changes. */
  splits?: boolean
  /** The messages of problems and differences that were there before, and that no draft is to be blamed for. */
  known?: ReadonlySet<string>
  /** The version's document in the form of the two that are compared. */
  documentOf?: (api: VersionedApi, version: string) => Promise<OpenApiDocument>
}

export interface Checked {
  /** Its `remainder` is what applying it has shown. */
  draft: Draft
  addition: Addition
  /** Unset if the app could not even be described. */
  derived?: { api: VersionedApi; document: OpenApiDocument }
  problems: string[]
  differences: Finding[]
}

/** The kind of a remainder's entry that is about start-up, and not about the documents. */
export const REFUSED = 'change.refused'

/**
 * A draft that has been applied, and compared with the older document. Where its instructions do not start, or give
 * something else, it is drafted again with plainer ones there.
 */
export async function checkedDraft(older: unknown, newer: unknown, check: Check): Promise<Checked> {
  // Where the app is to declare the routes of removed endpoints, the trial assumes that it will.
  const { declaresRoutes = (id) => id } = check.options
  const attempt = async (options: DraftOptions): Promise<Checked & { options: DraftOptions }> => ({
    ...(await applied(older, draft(older, newer, { ...options, declaresRoutes }), check)),
    options,
  })
  const first = await attempt(check.options)
  const fallback = new Fallback(older, first.draft, check.options)
  const isWorthAnother = ({ draft, problems, differences }: Checked): boolean =>
    fallback.widen(
      draft,
      problems,
      differences.filter((each) => !check.known?.has(keyOf(each))),
    )
  const faults = ({ problems, differences }: Checked): number => problems.length * 1e6 + differences.length
  let [best, last] = [first, first]
  while (isWorthAnother(last)) {
    last = await attempt({ ...check.options, ...fallback.options() })
    if (faults(last) < faults(best)) best = last
  }
  const isAssumed = best.draft.routes.length > 0 && !check.options.declaresRoutes
  const written = isAssumed ? draft(older, newer, best.options) : best.draft
  return { ...best, draft: { ...written, entries: first.draft.entries, remainder: best.draft.remainder } }
}

async function applied(older: unknown, drafted: Draft, check: Check): Promise<Checked> {
  const { trial, version, splits, known, documentOf = derivedDocument } = check
  const changes = (splits ? inTurns(drafted) : [drafted.instructions]).map((list) =>
    changeOf('Draft', list.map(liveInstruction)),
  )
  const result: Checked = {
    draft: drafted,
    addition: { changes, routes: drafted.routes },
    problems: [],
    differences: [],
  }
  let remainder: Entry[] = drafted.remainder
  try {
    const { api, problems } = trial.tryAbove(version, result.addition)
    result.problems = problems.filter((problem) => !known?.has(problem))
    result.derived = { api, document: await documentOf(api, version) }
    const left = differencesBetween(older, result.derived.document)
    result.differences = [...left.keys()]
    remainder = [...new Set(left.values())]
  } catch (error) {
    result.problems.push(messageOf(error))
  }
  const refusals = result.problems.map((problem) => ({
    kind: REFUSED,
    message: `Start-up refuses the draft: ${problem}`,
    breaking: true,
  }))
  return { ...result, draft: { ...drafted, remainder: [...refusals, ...remainder] } }
}

/** An app's documents hold only the schemas that something uses, so no other can be missed in them. */
export function differencesBetween(published: unknown, derived: unknown): Map<Finding, Entry> {
  const isUsed = ({ place: { subject } }: Finding): boolean =>
    subject.schema === undefined || subject.directions !== NEITHER
  return new Map([...compareDocuments(published, derived).entries()].filter(([finding]) => isUsed(finding)))
}

export async function derivedDocument(api: VersionedApi, version: string): Promise<OpenApiDocument> {
  return withoutVersion(await buildDocument(api, api.options as DescribeOptions, version))
}

/** What to put among the `known` for a difference. */
export function keyOf({ place, text }: Finding): string {
  return `${place.subject.label} ${place.label} ${text}`
}
