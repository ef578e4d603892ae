import { withoutProse } from '../../../schema/dialects/portable.js'
import { canonical } from '../../../schema/model/canonical.js'
import { USE_KEYWORDS } from '../../../schema/model/constraints.js'
import { EXTRA_FIELDS, type Shape } from '../../../schema/model/shape.js'
import { broken, type Edit, type Finding } from '../../finding.js'
import { NEITHER, REQUEST, RESPONSE } from '../../keywords.js'
import { type Answer, type Cause, Question, type Site, type Step } from '../drafted.js'
import { holderOf, shapesAt } from '../shapes.js'
import { type Drafting, siteLabel } from '../site.js'

/** What stands in the answer for a loss that is meant. */
export const REASON = 'Say why it may be ignored.'

export function listOf(names: readonly unknown[], type: 'conjunction' | 'disjunction' = 'conjunction'): string {
  return new Intl.ListFormat('en-GB', { type }).format(names.map((name) => JSON.stringify(name)))
}

/** The cause of a question at a site. Sites of one name whose `facts` are equal have the same. */
export function causeAt(site: Site, ...facts: unknown[]): Cause {
  const { subject, anchor } = site
  const name = anchor.field.at(-1) ?? subject.schema ?? subject.part ?? ''
  return { key: canonical([name, facts]), name, place: siteLabel(site) }
}

/** What differs at a site, and what was there, in words that do not depend on where the site is. */
function factsOf({ anchor }: Site, findings: Finding[]): unknown[] {
  const differences = findings.map(({ place, text }) => canonical([place.field.slice(anchor.field.length), text]))
  return [differences.sort(), withoutProse(anchor.older?.raw)]
}

/** A required field needs a value from somewhere, unless the older version has a default for it. */
export function fillFor(drafting: Drafting, site: Site, breaks: number, orNull = false): Question | undefined {
  const { comparison } = drafting
  const hasDefault = (shape?: Shape): boolean =>
    shape !== undefined && comparison.older.expand(shape).keywords.has('default')
  if (breaks === NEITHER || hasDefault(site.anchor.older)) return undefined
  const holder = breaks & REQUEST ? 'an older request' : 'a response'
  const siblings = [...(holderOf(drafting, site)?.fields.keys() ?? [])].sort()
  return new Question(
    `What is ${siteLabel(site)} in ${holder} that lacks it${orNull ? ' or has null' : ''}? Give a value, or a function of the object.`,
    causeAt(
      site,
      holder,
      siblings,
      shapesAt(drafting, site).map((shape) => withoutProse(shape?.raw)),
    ),
  )
}

/** Whether older clients can send a field that has no place any more. */
export function isLoss(finding: Finding): boolean {
  return finding.kind === 'field.removed' && (broken(finding) & REQUEST) !== NEITHER
}

function lostNames(findings: Finding[]): string {
  return listOf([...new Set(findings.filter(isLoss).map(({ place }) => place.label))])
}

/** The converter that keeps what requests would lose, if they would. */
export function lossConverter({ subject }: Site, findings: Finding[]): Question | undefined {
  if (!findings.some(isLoss)) return undefined
  return new Question(`What do handlers get for ${lostNames(findings)} of ${subject.label}?`)
}

/** How a loss is settled: by a reason, or by a converter. */
export interface Settlement {
  lossy?: string | Question
  up?: Question
}

/**
 * The instructions that `write` makes, with a question in them if they would drop what older clients send. Each answer
 * is the same instructions, settled in one way, or one of the `renames`.
 */
export function askingAboutLoss(
  site: Site,
  findings: Finding[],
  write: (settlement: Settlement) => Step[],
  renames: { names: string[]; answers: Answer[] } = { names: [], answers: [] },
): Step[] {
  if (!findings.some(isLoss)) return write({})
  const what = `${lostNames(findings)} of ${site.subject.label}`
  const renamed = renames.names.length > 0 ? `renamed to ${listOf(renames.names, 'disjunction')}, ` : ''
  const asked = `Older clients send ${what}, which handlers no longer get. Was it ${renamed}converted, or dropped on purpose?`
  const answers = [
    ...renames.answers,
    { when: 'Converted, or moved elsewhere', steps: write({ up: lossConverter(site, findings) }) },
    { when: 'Dropped on purpose', steps: write({ lossy: REASON }) },
  ]
  return write({
    lossy: new Question(
      asked,
      causeAt(site, 'lossy', factsOf(site, findings.filter(isLoss))),
      answers,
      write({}).length,
    ),
  })
}

/** Edits that change no value: the engine drops other fields, sets the media type, and applies each version's own defaults. */
function needsNoConverter(edit: Edit | undefined): boolean {
  if (edit?.type === 'mediaType' || edit?.type === 'inherited') return true
  return edit?.type === 'keyword' && (USE_KEYWORDS.has(edit.name) || EXTRA_FIELDS.has(edit.name))
}

/** Fields that requests lose need no converter by themselves, so they are only mentioned where another cause does. */
export function convertersFor(site: Site, findings: Finding[]): { up?: Question; down?: Question } {
  const ask = (direction: number, receivers: string, among: Finding[], overtaken?: string): string | undefined => {
    const start = `What do ${receivers} get for ${siteLabel(site)}?`
    const warning = overtaken
      ? ` The instructions on ${overtaken} reach it first. If they drop what it needs, move this one to a change of its own, listed ${direction === REQUEST ? 'after' : 'before'} this change.`
      : ''
    const causes = among.filter((finding) => broken(finding) & direction && !needsNoConverter(finding.edit))
    const [cause] = causes
    if (!cause) return overtaken ? start + warning : undefined
    const what =
      cause.place.exact && cause.place.field.length === site.anchor.field.length ? 'It' : cause.place.label || 'It'
    const more = causes.length > 1 ? `, and ${causes.length - 1} more` : ''
    return `${start} ${what} ${cause.text}${more}.${warning}`
  }
  const kept = findings.filter((finding) => !isLoss(finding))
  const up = ask(REQUEST, 'handlers', kept, site.overtaken.up)
  const down = ask(RESPONSE, 'older clients', findings, site.overtaken.down)
  const lost = findings.some(isLoss)
    ? ` Older clients also send ${lostNames(findings)}. Convert that too, or add lossy: 'the reason'.`
    : ''
  const cause = (role: string): Cause => causeAt(site, role, site.overtaken, factsOf(site, findings))
  return {
    up: up ? new Question(up + lost, cause('up')) : undefined,
    down: down ? new Question(down, cause('down')) : undefined,
  }
}
