import { USE_KEYWORDS } from '../../schema/model/constraints.js'
import { EXTRA_FIELDS, type Shape } from '../../schema/model/shape.js'
import { broken, type Edit, type Finding } from '../finding.js'
import type { JsonObject } from '../json.js'
import { NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import { type Call, call, options, Question, type Step } from './drafted.js'
import { type Candidate, choosePairs, resemblance } from './renames.js'
import { type Drafting, type Site, siteCalls, siteLabel } from './site.js'

/** The instructions for one field, or for a schema itself. */
export function schemaSteps(drafting: Drafting, site: Site): Step[] {
  const start = siteCalls(drafting, site)
  const [first] = site.findings
  if (site.replaced) return hadSteps(drafting, site, site.findings)
  if (first?.edit?.type === 'fieldAdded') {
    const fill = fillFor(drafting, site, broken(first))
    return [{ calls: [...start, call('didntExist', ...options({ fill }))], findings: [first] }]
  }
  if (first?.edit?.type === 'fieldRemoved') {
    const { shape, required } = first.edit.field
    const fill = fillFor(drafting, site, required ? broken(first) & RESPONSE : NEITHER)
    const rest = options({ optional: required ? undefined : true, fill })
    return [{ calls: [...start, call('existedAs', drafting.embedder.embed(shape.raw), ...rest)], findings: [first] }]
  }
  const isMember = ({ kind }: Finding): boolean => kind.startsWith('member.')
  const others = site.findings.filter((finding) => !isMember(finding) && finding.edit?.type !== 'branch')
  return [
    ...branchSteps(drafting, site),
    ...memberSteps(start, site, site.findings.filter(isMember)),
    ...hadSteps(drafting, site, others),
  ]
}

/** Taking away the member that is a branch's tag takes away the branch. */
function branchSteps(drafting: Drafting, site: Site): Step[] {
  return distinctIn(site.findings).flatMap((finding) => {
    if (finding.edit?.type !== 'branch') return []
    const { tag, member } = finding.edit
    const start = siteCalls(drafting, { ...site, anchor: { field: [...site.anchor.field, tag] } })
    const text = `What do older clients get for ${siteLabel(site)} when its ${JSON.stringify(tag)} is ${JSON.stringify(member)}? Write true to leave it out of a list or an optional field. Otherwise delete omit, and add a down() converter that makes it an older branch.`
    const omit = broken(finding) === NEITHER ? undefined : new Question(text)
    return [
      { calls: [...start, call('member', member), call('didntExist', ...options({ omit }))], findings: [finding] },
    ]
  })
}

/** Several branches of a union may have lost or gained the same thing. */
function distinctIn(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((finding) => [finding.text, finding])).values()]
}

export function renameStep(drafting: Drafting, removed: Candidate, added: Candidate): Step {
  const { required } = removed.field
  const differs = required !== added.field.required
  const [finding] = removed.site.findings
  const breaks = differs && finding ? broken(finding) & (required ? RESPONSE : REQUEST) : NEITHER
  const changes = { name: removed.name, ...(differs && { optional: !required }) }
  const fill = fillFor(drafting, removed.site, breaks)
  return {
    calls: [...siteCalls(drafting, added.site), call('had', changes, ...options({ fill }))],
    findings: [...removed.site.findings, ...added.site.findings],
    summary: `\`${removed.name}\` of ${removed.site.subject.label} is now \`${added.name}\`.`,
    note: `${siteLabel(removed.site)} seems to be renamed to ${JSON.stringify(added.name)}. If the two are unrelated, use didntExist() and existedAs().`,
  }
}

/** A required field needs a value from somewhere, unless the older version has a default for it. */
function fillFor({ comparison }: Drafting, site: Site, breaks: number): Question | undefined {
  const hasDefault = (shape?: Shape): boolean =>
    shape !== undefined && comparison.older.expand(shape).keywords.has('default')
  if (breaks === NEITHER || hasDefault(site.anchor.older)) return undefined
  const holder = breaks & REQUEST ? 'an older request' : 'a response'
  return new Question(
    `What is ${siteLabel(site)} in ${holder} that lacks it? Give a value, or a function of the object.`,
  )
}

/** Edits that change no value: the engine drops other fields, and applies each version's own defaults. */
function needsNoConverter(edit: Edit | undefined): boolean {
  return edit?.type === 'keyword' && (USE_KEYWORDS.has(edit.name) || EXTRA_FIELDS.has(edit.name))
}

export function convertersFor(site: Site, findings: Finding[]): { up?: Question; down?: Question } {
  const ask = (direction: number, receivers: string, overtaken?: string): Question | undefined => {
    const start = `What do ${receivers} get for ${siteLabel(site)}?`
    const warning = overtaken
      ? ` The instructions on ${overtaken} reach it first. If they drop what it needs, move this one to a change of its own, listed ${direction === REQUEST ? 'after' : 'before'} this change.`
      : ''
    const causes = findings.filter((finding) => broken(finding) & direction && !needsNoConverter(finding.edit))
    const [cause] = causes
    if (!cause) return overtaken ? new Question(start + warning) : undefined
    const what =
      cause.place.exact && cause.place.field.length === site.anchor.field.length ? 'It' : cause.place.label || 'It'
    const more = causes.length > 1 ? `, and ${causes.length - 1} more` : ''
    return new Question(`${start} ${what} ${cause.text}${more}.${warning}`)
  }
  return { up: ask(REQUEST, 'handlers', site.overtaken.up), down: ask(RESPONSE, 'older clients', site.overtaken.down) }
}

function hadSteps(drafting: Drafting, site: Site, findings: Finding[]): Step[] {
  const start = siteCalls(drafting, site)
  const { field, older } = site.anchor
  const changes: JsonObject = {}
  const unset: Finding[] = []
  const optional = findings.find(({ edit, place }) => edit?.type === 'optional' && place.field.length === field.length)
  if (site.replaced) {
    changes.schema = field.length > 0 ? drafting.embedder.embed(older?.raw) : drafting.embedder.body(older?.raw)
  }
  for (const finding of site.replaced ? findings.filter((one) => one === optional) : findings) {
    const { edit } = finding
    if (edit?.type === 'optional' || edit?.type === 'nullable') changes[edit.type] = edit.was
    else if (edit?.type === 'keyword' && edit.was !== undefined) changes[edit.name] = edit.was
    else unset.push(finding)
  }
  const set = findings.filter((finding) => !unset.includes(finding))
  const fill = fillFor(drafting, site, optional ? broken(optional) : NEITHER)
  const { up, down } = convertersFor(
    site,
    findings.filter((finding) => finding !== optional),
  )
  const names = new Set(unset.flatMap(({ edit }) => (edit?.type === 'keyword' ? [edit.name] : [])))

  const steps: Step[] = []
  const onField = field.length > 0 ? options({ up, down, fill }) : []
  if (onField.length > 0 && Object.keys(changes).length === 0) {
    // didntHave() takes no converter, so the older schema is given whole.
    const schema = drafting.embedder.embed(older?.raw)
    return [{ calls: [...start, call('had', { schema }, ...onField)], findings }]
  }
  if (Object.keys(changes).length > 0)
    steps.push({ calls: [...start, call('had', changes, ...onField)], findings: set })
  if (names.size > 0) steps.push({ calls: [...start, call('didntHave', ...names)], findings: unset })
  if (field.length === 0 && up) steps.push({ calls: [...start, call('up', up)], findings })
  if (field.length === 0 && down) steps.push({ calls: [...start, call('down', down)], findings })
  return steps
}

function memberSteps(start: Call[], site: Site, findings: Finding[]): Step[] {
  const memberOf = ({ before, after }: Finding): unknown => before ?? after
  const distinct = distinctIn(findings)
  const removed = distinct.filter(({ kind }) => kind === 'member.removed')
  const added = distinct.filter(({ kind }) => kind === 'member.added')
  const renames = choosePairs(
    removed.flatMap((before) => added.map((after): [Finding, Finding] => [before, after])),
    (before, after) => resemblance(String(memberOf(before)), String(memberOf(after))),
  )
  const steps = renames.map(
    ([before, after]): Step => ({
      calls: [...start, call('member', memberOf(after)), call('had', { name: memberOf(before) })],
      findings: [before, after],
      summary: `${siteLabel(site)} says ${JSON.stringify(memberOf(after))} instead of ${JSON.stringify(memberOf(before))}.`,
      note: `${JSON.stringify(memberOf(before))} in ${siteLabel(site)} seems to be renamed to ${JSON.stringify(memberOf(after))}. If the two are unrelated, use didntExist() and existed().`,
    }),
  )
  const renamed = new Set(renames.flat())
  // Older members come back first, so that a newer one can fall back on them.
  for (const finding of [...removed, ...added].filter((one) => !renamed.has(one))) {
    const member = memberOf(finding)
    const [verb, told] = finding.kind === 'member.added' ? ['didntExist', 'older clients'] : ['existed', 'handlers']
    const text = `Which member of ${siteLabel(site)} do ${told} get in place of ${JSON.stringify(member)}? For none, write omit: true instead.`
    const as = broken(finding) === NEITHER ? undefined : new Question(text)
    steps.push({ calls: [...start, call('member', member), call(verb, ...options({ as }))], findings: [finding] })
  }
  return steps
}
