import { broken, type Finding } from '../../finding.js'
import { NEITHER, REQUEST, RESPONSE } from '../../keywords.js'
import type { Site } from '../drafted.js'
import { type Answer, call, options, type Question, type Step } from '../drafted.js'
import { type Drafting, endpointCall, siteCalls, siteLabel, subjectCalls } from '../site.js'
import { type Candidate, choosePairs, likelihood, objectsOf } from './pairs.js'
import { askingAboutLoss, convertersFor, fillFor, isLoss, lossConverter } from './questions.js'

/** A question names every field that may be the new one, and writes out the instruction for this many. */
const RENAMES_SHOWN = 5

/** The instructions for the sites where a field came or went. */
export function fieldSteps(drafting: Drafting, sites: Site[]): Map<Site, Step[]> {
  const steps = new Map<Site, Step[]>()
  for (const { removed, added } of objectsOf(sites)) {
    // In a union there is a finding for each branch, and a rename is one only if it holds in all of them.
    const heirsOf = (old: Candidate): Candidate[] =>
      added.filter(({ site }) => !steps.has(site) && site.findings.length === old.site.findings.length)
    const alike = removed.flatMap((old) =>
      heirsOf(old)
        .filter(({ field }) => drafting.comparison.same(old.field.shape, field.shape))
        .map((heir): [Candidate, Candidate] => [old, heir]),
    )
    for (const [old, heir] of choosePairs(alike, likelihood)) {
      steps.set(old.site, []).set(heir.site, [{ ...renameStep(drafting, old, heir), note: guessed(old, heir) }])
    }
    for (const old of removed) if (!steps.has(old.site)) steps.set(old.site, removalSteps(drafting, old, heirsOf(old)))
    for (const heir of added) if (!steps.has(heir.site)) steps.set(heir.site, [additionStep(drafting, heir)])
  }
  return steps
}

function guessed({ site, finding }: Candidate, { name }: Candidate): string {
  const loss = isLoss(finding) ? " with lossy: 'the reason'" : ''
  return `${siteLabel(site)} seems to be renamed to ${JSON.stringify(name)}. If the two are unrelated, use didntExist(), and existedAs()${loss}.`
}

function additionStep(drafting: Drafting, { site, finding }: Candidate): Step {
  const fill = fillFor(drafting, site, broken(finding))
  return { calls: [...siteCalls(drafting, site), call('didntExist', ...options({ fill }))], findings: [finding], site }
}

function removalSteps(drafting: Drafting, removed: Candidate, added: Candidate[]): Step[] {
  const { site, finding, field } = removed
  const schema = drafting.embedder.embed(field.shape.raw)
  const fill = fillFor(drafting, site, field.required ? broken(finding) & RESPONSE : NEITHER)
  const heirs = added
    .filter((heir) => isLoss(finding) && heir.finding.place.directions & REQUEST)
    .map((heir) => ({ heir, score: likelihood(removed, heir) }))
    .sort((a, b) => b.score - a.score)
    .map(({ heir }) => heir)
  const answers = heirs.slice(0, RENAMES_SHOWN).map(
    (heir): Answer => ({
      when: `Renamed to ${JSON.stringify(heir.name)} (also delete its didntExist)`,
      steps: [renameStep(drafting, removed, heir)],
    }),
  )
  return askingAboutLoss(
    site,
    [finding],
    ({ lossy, up }) => {
      const rest = options({ optional: field.required ? undefined : true, fill, lossy })
      const step = {
        calls: [...siteCalls(drafting, site), call('existedAs', schema, ...rest)],
        findings: [finding],
        site,
      }
      return up ? [step, converterStep(drafting, site, up)] : [step]
    },
    { names: heirs.map(({ name }) => name), answers },
  )
}

/** A parameter may have gone to another part of the request, which only an endpoint's converter can write. */
function converterStep(drafting: Drafting, site: Site, up: Question): Step {
  const { endpoint, part } = site.subject
  const calls =
    endpoint?.newer && part !== 'body'
      ? [endpointCall(drafting, endpoint.newer), call('convertRequest', up)]
      : [...subjectCalls(drafting, site.subject), call('up', up)]
  return { calls, findings: site.findings, site }
}

function renameStep(drafting: Drafting, removed: Candidate, added: Candidate): Step {
  const { shape, required } = removed.field
  const { field } = added.site.anchor
  const place = { ...removed.finding.place, anchor: { field, older: shape } }
  const differences = drafting.comparison.differences(shape, added.field.shape, place)
  const site = { ...added.site, anchor: place.anchor }
  const keywords = differences?.map((finding) => keywordOf(finding, field.length))
  const schema = keywords?.every((entry) => entry !== undefined)
    ? Object.fromEntries(keywords)
    : { schema: drafting.embedder.embed(shape.raw) }
  const differs = required !== added.field.required
  const fill = fillFor(
    drafting,
    removed.site,
    differs ? broken(removed.finding) & (required ? RESPONSE : REQUEST) : NEITHER,
  )
  const changes = { name: removed.name, ...schema, ...(differs && { optional: !required }) }
  const { up, down } = convertersFor(site, differences ?? [])
  const converters = { up: up ?? lossConverter(site, differences ?? []), down }
  return {
    calls: [...siteCalls(drafting, site), call('had', changes, ...options({ ...converters, fill }))],
    findings: [...removed.site.findings, ...added.site.findings],
    summary: `\`${removed.name}\` of ${site.subject.label} is now \`${added.name}\`.`,
    site,
  }
}

/** The entry of `had` that undoes a difference in the field itself, if one does. */
function keywordOf({ edit, place }: Finding, depth: number): [string, unknown] | undefined {
  if (place.field.length !== depth) return undefined
  if (edit?.type === 'nullable') return [edit.type, edit.was]
  return edit?.type === 'keyword' && edit.was !== undefined ? [edit.name, edit.was] : undefined
}
