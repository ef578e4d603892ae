import { canonical } from '../../../schema/model/canonical.js'
import { reachable } from '../../../schema/walk.js'
import { broken, type Finding } from '../../finding.js'
import { NEITHER } from '../../keywords.js'
import { call, options, Question, type Site, type Step } from '../drafted.js'
import { type Drafting, siteCalls, siteLabel } from '../site.js'
import { choosePairs, resemblance } from './pairs.js'
import { causeAt, listOf } from './questions.js'

/** Taking away the member that is a branch's tag takes away the branch. */
export function branchSteps(drafting: Drafting, site: Site): Step[] {
  return distinctIn(site.findings).flatMap((finding) => {
    if (finding.edit?.type !== 'branch') return []
    const { tag, member } = finding.edit
    const start = siteCalls(drafting, { ...site, anchor: { field: [...site.anchor.field, tag] } })
    const text = `What do older clients get for ${siteLabel(site)} when its ${JSON.stringify(tag)} is ${JSON.stringify(member)}? Write true to leave it out of a list or an optional field. Otherwise delete omit, and add a down() converter that makes it an older branch.`
    const omit = broken(finding) === NEITHER ? undefined : new Question(text, causeAt(site, 'omit', tag, member))
    return [
      { calls: [...start, call('member', member), call('didntExist', ...options({ omit }))], findings: [finding] },
    ]
  })
}

/** Several branches of a union may have lost or gained the same thing. */
function distinctIn(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((finding) => [finding.text, finding])).values()]
}

export function memberSteps(drafting: Drafting, site: Site, findings: Finding[]): Step[] {
  const start = siteCalls(drafting, site)
  const memberOf = ({ before, after }: Finding): unknown => before ?? after
  const distinct = distinctIn(findings)
  const removed = distinct.filter(({ kind }) => kind === 'member.removed')
  const added = distinct.filter(({ kind }) => kind === 'member.added')
  const renames = choosePairs(
    removed.flatMap((before) => added.map((after): [Finding, Finding] => [before, after])),
    (before, after) => resemblance(String(memberOf(before)), String(memberOf(after))),
    distinct,
  )
  const renamed = new Set(renames.flat())
  const alone = (all: Finding[], verb: string, told: string): Step[] => {
    const left = all.filter((finding) => !renamed.has(finding))
    const members = left.map(memberOf)
    const text = `Which member of ${siteLabel(site)} do ${told} get in place of ${listOf(members, 'disjunction')}? For none, write omit: true instead.`
    // One enum is often written out in several places, under several names.
    const cause = { ...causeAt(site), key: canonical([verb, members, olderMembers(drafting, site)]) }
    return left.map((finding) => {
      const as = broken(finding) === NEITHER ? undefined : new Question(text, cause)
      return {
        calls: [...start, call('member', memberOf(finding)), call(verb, ...options({ as }))],
        findings: [finding],
        site,
      }
    })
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
  return [
    ...alone(removed, 'existed', 'handlers'),
    ...renames.map(renameStep),
    ...alone(added, 'didntExist', 'older clients'),
  ]
}

/** The members of a site's enum on the older side, also where it is a list of them. */
function olderMembers({ comparison: { older: reader } }: Drafting, { anchor: { older } }: Site): string[] {
  const shapes = reachable(older ? [older] : [], (shape) => {
    const items = reader.expand(shape).children.get('items')
    return items === undefined ? [] : [reader.read(items)]
  })
  return [...shapes].flatMap((shape) => reader.expand(shape).members?.map(canonical) ?? []).sort()
}
