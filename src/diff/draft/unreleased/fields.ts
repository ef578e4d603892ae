import { pathsOf } from '../../../history/kinds/index.js'
import { sameJson } from '../../../schema/schema.js'
import type { Fields, Instruction, Path } from '../../../versions/instruction.js'
import { type Finding, revised, type Subject } from '../../finding.js'
import { asObject } from '../../json.js'
import { startsWith } from '../aims.js'
import { call, type Site, type Step } from '../drafted.js'
import { type Drafting, siteCalls, siteLabel } from '../site.js'
import { choosePairs, resemblance } from '../steps/pairs.js'

export interface Mended {
  sites: Site[]
  /** The findings about each endpoint itself. */
  endpoints: Finding[][]
  /** Renames of fields whose schema before the edit is not known. */
  steps: Step[]
  /** What is named as an accepted instruction leaves it, and so can only be undone below that. */
  postponed: Finding[]
  /** The refused instructions that find what they need again. */
  instructions: Set<Instruction>
}

/** What some refused instructions, one after the other, would make of some fields. */
interface Trip {
  subject: Subject
  takes: readonly Path[]
  gives: readonly Path[]
  instructions: Instruction[]
}

export function tripsOf(subject: Subject, instructions: Instruction[]): Trip[] {
  const trips: Trip[] = []
  for (const instruction of instructions) {
    const { takes, gives } = pathsOf(instruction)
    const earlier = trips.find((trip) =>
      [...takes, ...gives].some((path) => trip.gives.some((each) => startsWith(path, each))),
    )
    if (!earlier) trips.push({ subject, takes, gives, instructions: [instruction] })
    else {
      earlier.instructions.push(instruction)
      const kept = earlier.gives.filter((path) => !takes.some((each) => sameJson(each, path)))
      earlier.gives = [...kept, ...gives.filter((path) => !kept.some((each) => startsWith(path, each)))]
    }
  }
  return trips
}

export function changesOf(instruction: Instruction): Fields {
  return asObject((instruction as { changes?: unknown }).changes)
}

function onlyRenames(instruction: Instruction): boolean {
  const { up, down } = instruction as Instruction & Fields
  return instruction.kind === 'field.had' && Object.keys(changesOf(instruction)).join() === 'name' && !(up ?? down)
}

export function mendFields(drafting: Drafting, mended: Mended, trip: Trip): void {
  const { subject, takes, gives, instructions } = trip
  const having = (type: string): Site[] =>
    mended.sites.filter((site) => site.subject === subject && !site.replaced && site.findings[0]?.edit?.type === type)
  const among = (paths: readonly Path[], { anchor }: Site): boolean =>
    paths.some((path) => sameJson(path, anchor.field))
  const added = having('fieldAdded')
  const present = added.filter((site) => among(takes, site))
  // A field that holds the instruction's own may be the one that went.
  const gone = having('fieldRemoved').filter(({ anchor }) =>
    [...gives, ...takes].some((path) => startsWith(path, anchor.field)),
  )
  const outer = gone.find((site) => !among(gives, site))
  const missing = outer ? [outer.anchor.field] : takes.filter((path) => !present.some((site) => among([path], site)))
  const [old] = gone
  const [needed] = missing
  const settle = (sites: Site[], steps: Step[], replacements: Site[] = []): void => {
    mended.sites = [...mended.sites.filter((site) => !sites.includes(site)), ...replacements]
    mended.steps.push(...steps)
    for (const instruction of instructions) mended.instructions.add(instruction)
  }

  if (!needed && instructions.every((instruction) => mended.instructions.has(instruction))) {
    // Only their endpoint had moved.
    settle([...gone, ...present], [])
  } else if (!needed && present[0] && !old && gives.length > 0) {
    const inTheWay = mended.sites.filter(
      (site) => site.subject === subject && gives.some((path) => startsWith(site.anchor.field, path)),
    )
    settle([...present, ...inTheWay], makingRoom(drafting, present[0], gives))
  } else if (needed && old && !outer && instructions.every(onlyRenames)) {
    const label = needed.join('.')
    const findings = old.findings.map((finding) => revised(finding, { place: { ...finding.place, label } }))
    settle([old], [], [{ ...old, findings, anchor: { ...old.anchor, field: [...needed] } }])
  } else if (needed && (old || gives.length === 0)) {
    const heirs = heirsOf(
      missing,
      added.filter((site) => !present.includes(site)),
    )
    if (heirs.size < missing.length) return
    const steps = [...heirs].map(([site, name]) => guessedRename(drafting, site, name))
    settle([...heirs.keys(), ...gone, ...present], steps)
  }
}

/** The added fields that seem to be the missing ones, each with the name that it had. */
function heirsOf(missing: readonly Path[], added: Site[]): Map<Site, string> {
  const sites = new Map<Path, Site>(added.map((site) => [site.anchor.field, site]))
  const possible = missing.flatMap((path) =>
    [...sites.keys()]
      .filter((heir) => sameJson(path.slice(0, -1), heir.slice(0, -1)))
      .map((heir): [Path, Path] => [path, heir]),
  )
  const pairs = choosePairs(possible, (path, heir) => resemblance(path.at(-1) ?? '', heir.at(-1) ?? ''))
  return new Map(pairs.map(([path, heir]) => [sites.get(heir) as Site, path.at(-1) ?? '']))
}

function guessedRename(drafting: Drafting, site: Site, name: string): Step {
  return {
    calls: [...siteCalls(drafting, site), call('had', { name })],
    findings: site.findings,
    summary: `\`${name}\` of ${site.subject.label} is now \`${site.anchor.field.at(-1)}\`.`,
    notes: [
      `${siteLabel(site)} seems to be the new name of ${JSON.stringify(name)}, which an unreleased change needs. No lock holds its schema: if that changed too, say so here.`,
    ],
  }
}

/** Head has a new field under a name that the instruction gives to an old one. */
function makingRoom(drafting: Drafting, beside: Site, taken: readonly Path[]): Step[] {
  return taken.map((path) => {
    const site = { ...beside, anchor: { field: [...path] } }
    return {
      calls: [...siteCalls(drafting, site), call('didntExist')],
      findings: [],
      summary: `${site.subject.label} has a new field \`${path.join('.')}\`.`,
      notes: [`${siteLabel(site)} seems to be new, since an unreleased change gives its name to another field.`],
    }
  })
}
