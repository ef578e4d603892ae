import { broken, type Finding } from '../../finding.js'
import { NEITHER, REQUEST, RESPONSE } from '../../keywords.js'
import { type Answer, call, options, Question, type Site, type Step } from '../drafted.js'
import { type Drafting, siteCalls, siteLabel } from '../site.js'
import { keepingSteps } from './keeping.js'
import { type Candidate, candidateAt, choosePairs, likelihood, objectsOf } from './pairs.js'
import { askingAboutLoss, convertersFor, fillFor, isLoss, lossConverter, REASON, type Settlement } from './questions.js'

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
    for (const [old, heir] of choosePairs(alike, likelihood, [...removed, ...added])) {
      const rename = { ...renameStep(drafting, old, heir), notes: [guessed(old, heir)] }
      steps.set(
        old.site,
        copiesWithout(old, heir).flatMap((copy) => removalSteps(drafting, copy, [])),
      )
      steps.set(heir.site, [...copiesWithout(heir, old).map((copy) => additionStep(drafting, copy)), rename])
    }
    for (const old of removed) if (!steps.has(old.site)) steps.set(old.site, removalSteps(drafting, old, heirsOf(old)))
    for (const heir of added) if (!steps.has(heir.site)) steps.set(heir.site, [additionStep(drafting, heir)])
  }
  return steps
}

/** The marked copies that have one half of a rename and not the other, and so need an instruction of their own. */
function copiesWithout(half: Candidate, other: Candidate): Candidate[] {
  const both = new Set(other.site.copies?.map(({ key }) => key))
  return (half.site.copies ?? []).filter(({ key }) => !both.has(key)).flatMap(({ site }) => candidateAt(site) ?? [])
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
  const { site, finding } = removed
  const heirs = added
    .filter((heir) => isLoss(finding) && heir.finding.place.directions & REQUEST)
    .map((heir) => ({ heir, score: likelihood(removed, heir) }))
    .sort((a, b) => b.score - a.score)
    .map(({ heir }) => heir)
  const answers = heirs.slice(0, RENAMES_SHOWN).map(
    (heir): Answer => ({
      when: `Renamed to ${JSON.stringify(heir.name)} (also delete its didntExist)`,
      steps: [
        ...copiesWithout(removed, heir).map((copy) => restoringStep(drafting, copy, REASON)),
        ...copiesWithout(heir, removed).map((copy) => additionStep(drafting, copy)),
        renameStep(drafting, removed, heir),
      ],
    }),
  )
  const copies = site.copies ?? []
  const apart = copies.filter(({ regains }) => regains === 'no').flatMap((copy) => candidateAt(copy.site) ?? [])
  // A converter is written for one shape, so each copy that clients send gets its own.
  const sent = [{ ...site, findings: finding.origins?.slice(0, 1) ?? [finding] }, ...copies.map((copy) => copy.site)]
  const gained = heirs.map(({ name, field }) => ({ name, shape: field.shape }))
  const write = ({ lossy, up }: Settlement): Step[] => {
    const again =
      lossy instanceof Question ? new Question(`The answer for ${siteLabel(site)} holds for this copy too.`) : lossy
    return [
      restoringStep(drafting, removed, lossy),
      ...apart.map((copy) => restoringStep(drafting, copy, again)),
      ...sent.flatMap((each) => (up && each.findings.some(isLoss) ? keepingSteps(drafting, each, up, gained) : [])),
    ]
  }
  return askingAboutLoss(site, [finding], write, { names: heirs.map(({ name }) => name), answers })
}

function restoringStep(drafting: Drafting, { site, finding, field }: Candidate, lossy: Settlement['lossy']): Step {
  const fill = fillFor(drafting, site, field.required ? broken(finding) & RESPONSE : NEITHER)
  const rest = options({
    optional: field.required ? undefined : true,
    fill,
    lossy: isLoss(finding) ? lossy : undefined,
  })
  const named = (site.copies ?? []).filter(({ regains }) => regains === 'if named')
  const ids = [site, ...named.map((copy) => copy.site)].map(({ subject }) => drafting.schemaId(subject.schema ?? ''))
  const start =
    named.length > 0 ? [call('schema', ...ids), ...siteCalls(drafting, site).slice(1)] : siteCalls(drafting, site)
  return {
    calls: [...start, call('existedAs', drafting.embedder.embed(field.shape.raw), ...rest)],
    findings: [finding],
    site,
  }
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
