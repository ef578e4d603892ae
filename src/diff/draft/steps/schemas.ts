import { broken, type Finding } from '../../finding.js'
import type { JsonObject } from '../../json.js'
import { NEITHER } from '../../keywords.js'
import { type Call, call, options, Question, type Site, type Step } from '../drafted.js'
import { type Drafting, siteCalls, siteLabel } from '../site.js'
import { choosePairs, resemblance } from './pairs.js'
import { askingAboutLoss, convertersFor, fillFor, type Settlement } from './questions.js'

/** The instructions for a field that both sides have, or for a schema itself. */
export function schemaSteps(drafting: Drafting, site: Site): Step[] {
  const start = siteCalls(drafting, site)
  if (site.replaced) return hadSteps(drafting, site, site.findings)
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

  const write = ({ lossy, up: converter = up }: Settlement): Step[] => {
    const steps: Step[] = []
    const rest = options(field.length > 0 ? { up: converter, down, fill, lossy } : { lossy })
    if (rest.length > 0 && Object.keys(changes).length === 0) {
      // didntHave() takes no converter, so the older schema is given whole.
      const schema = drafting.embedder.embed(older?.raw)
      return [{ calls: [...start, call('had', { schema }, ...rest)], findings, site }]
    }
    if (Object.keys(changes).length > 0)
      steps.push({ calls: [...start, call('had', changes, ...rest)], findings: set, site })
    if (names.size > 0) steps.push({ calls: [...start, call('didntHave', ...names)], findings: unset })
    if (field.length === 0 && converter)
      steps.push({ calls: [...start, call('up', converter, ...nullOptions(findings))], findings, site })
    return steps
  }
  return [
    ...(up ? write({}) : askingAboutLoss(site, findings, write)),
    ...(field.length === 0 && down
      ? [{ calls: [...start, call('down', down, ...nullOptions(findings))], findings, site }]
      : []),
  ]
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
  const renamed = new Set(renames.flat())
  const alone = (finding: Finding): Step[] => {
    if (renamed.has(finding)) return []
    const member = memberOf(finding)
    const [verb, told] = finding.kind === 'member.added' ? ['didntExist', 'older clients'] : ['existed', 'handlers']
    const text = `Which member of ${siteLabel(site)} do ${told} get in place of ${JSON.stringify(member)}? For none, write omit: true instead.`
    const as = broken(finding) === NEITHER ? undefined : new Question(text)
    return [{ calls: [...start, call('member', member), call(verb, ...options({ as }))], findings: [finding], site }]
  }
  const renameStep = ([before, after]: [Finding, Finding]): Step => ({
    calls: [...start, call('member', memberOf(after)), call('had', { name: memberOf(before) })],
    findings: [before, after],
    summary: `${siteLabel(site)} says ${JSON.stringify(memberOf(after))} instead of ${JSON.stringify(memberOf(before))}.`,
    notes: [
      `${JSON.stringify(memberOf(before))} in ${siteLabel(site)} seems to be renamed to ${JSON.stringify(memberOf(after))}. If the two are unrelated, use didntExist() and existed().`,
    ],
  })
  // In this order, a member that went falls back on a newer name, and one that came on an older.
  return [...removed.flatMap(alone), ...renames.map(renameStep), ...added.flatMap(alone)]
}

/** The converter of an object is spared null, unless it asks for it. */
function nullOptions(findings: Finding[]): unknown[] {
  return options({ nulls: findings.some(({ edit }) => edit?.type === 'nullable') || undefined })
}
