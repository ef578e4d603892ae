import { broken, type Finding } from '../../finding.js'
import type { JsonObject } from '../../json.js'
import { NEITHER, RESPONSE } from '../../keywords.js'
import { call, options, type Site, type Step } from '../drafted.js'
import { type Drafting, siteCalls } from '../site.js'
import { branchSteps, memberSteps } from './members.js'
import { askingAboutLoss, convertersFor, fillFor, type Settlement } from './questions.js'

/** The instructions for a field that both sides have, or for a schema itself. */
export function schemaSteps(drafting: Drafting, site: Site): Step[] {
  if (site.replaced) return hadSteps(drafting, site, site.findings)
  const isMember = ({ kind }: Finding): boolean => kind.startsWith('member.')
  const others = site.findings.filter((finding) => !isMember(finding) && finding.edit?.type !== 'branch')
  return [
    ...branchSteps(drafting, site),
    ...memberSteps(drafting, site, site.findings.filter(isMember)),
    ...hadSteps(drafting, site, others),
  ]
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
  const lacking = optional ? broken(optional) : NEITHER
  // With no converter, a null that the older field has no place for counts as absent, so one `fill` answers for both.
  const nullable = lacking === RESPONSE && findings.find(({ edit }) => edit?.type === 'nullable' && !edit.was)
  const isFilled = (finding: Finding): boolean => finding === optional || (finding === nullable && isOnlyCause)
  const isOnlyCause = findings.every((each) => each === optional || each === nullable || !(broken(each) & RESPONSE))
  const fill = fillFor(drafting, site, lacking, Boolean(nullable) && isOnlyCause)
  const { up, down } = convertersFor(
    site,
    findings.filter((finding) => !isFilled(finding)),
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

/** The converter of an object is spared null, unless it asks for it. */
function nullOptions(findings: Finding[]): unknown[] {
  return options({ nulls: findings.some(({ edit }) => edit?.type === 'nullable') || undefined })
}
