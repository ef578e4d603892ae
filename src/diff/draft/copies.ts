import { cached } from '../../cached.js'
import { canonical } from '../../schema/model/canonical.js'
import type { Shape } from '../../schema/model/shape.js'
import { broken, type Finding, revised } from '../finding.js'
import { NEITHER } from '../keywords.js'
import { isSubject, startsWith } from './aims.js'
import type { Copy, Site } from './drafted.js'
import { holderOf, shapesAt } from './shapes.js'
import { type Drafting, siteKey } from './site.js'

/*
 * A schema that `derivedFrom` marks follows the instructions on its source. So where it differs just as its source does,
 * it needs none of its own, and the source's has to serve the directions in which the copy travels.
 */

/** The sites that need instructions. Each has taken in those of its copies that changed alike. */
export function withCopiesMerged(drafting: Drafting, sites: Site[]): Site[] {
  const { copies: places = [] } = drafting
  if (places.length === 0) return sites
  const ofSchemas = new Map(
    sites.flatMap((site) => {
      const { schema } = site.subject
      return schema === undefined ? [] : [[canonical([drafting.schemaId(schema), site.anchor.field]), site] as const]
    }),
  )
  const sourcesOf = (site: Site): Site[] =>
    places
      .filter(({ aim, path }) => isSubject(drafting, aim, site.subject) && startsWith(site.anchor.field, path))
      .flatMap(({ path, sources }) =>
        sources.flatMap((id) => ofSchemas.get(canonical([id, site.anchor.field.slice(path.length)])) ?? []),
      )
      .filter((source) => source !== site && changedAlike(drafting, source, site))
  const sources = new Map(sites.map((site) => [site, sourcesOf(site)]))
  const copies = new Map<Site, Copy[]>()
  const kept = sites.filter((site) => {
    const [nearest] = sources.get(site) ?? []
    // The farthest source serves the copies in between too.
    const source = sources.get(site)?.findLast((each) => sources.get(each)?.length === 0)
    if (!nearest || !source) return true
    const key = siteKey(site.subject, site.anchor.field.slice(0, -1))
    cached(copies, source, () => []).push({ site, key, regains: regains(drafting, nearest, site) })
    return false
  })
  return kept.map((site) => (copies.has(site) ? merged(site, copies.get(site) as Copy[]) : site))
}

function changedAlike(drafting: Drafting, source: Site, copy: Site): boolean {
  if (source.anchor.field.length === 0 || source.replaced !== copy.replaced) return false
  if (source.overtaken.up ?? source.overtaken.down ?? copy.overtaken.up ?? copy.overtaken.down) return false
  const [ours, theirs] = [source, copy].map((site) => {
    // A copy keeps its own optionality and null, which the instruction on its source leaves alone.
    const findings = site.findings.map((finding) => signatureOf(site, finding))
    const schemas = site.replaced || site.findings[0]?.kind === 'field.removed' ? shapesAt(drafting, site) : []
    return canonical([findings.sort(), schemas.map(rulesOf)])
  })
  return ours === theirs
}

function signatureOf({ anchor }: Site, { kind, text, place }: Finding): string {
  return canonical([place.field.slice(anchor.field.length), kind === 'field.added' ? kind : text])
}

function rulesOf(shape: Shape | undefined): unknown {
  if (!shape) return null
  const { target, types, members, keywords, fields, required, children, branches } = shape
  const rules = [...keywords].filter(([name]) => name !== 'default').sort()
  return [target, types, members, rules, [...fields].sort(), [...required].sort(), [...children].sort(), branches]
}

function merged(source: Site, copies: Copy[]): Site {
  const findings = source.findings.map((finding): Finding => {
    const signature = signatureOf(source, finding)
    const alike = [
      finding,
      ...copies.flatMap(({ site }) => site.findings.filter((each) => signatureOf(site, each) === signature)),
    ]
    const either = (bits: (each: Finding) => number): number => alike.reduce((all, each) => all | bits(each), NEITHER)
    const subject = { ...source.subject, directions: either((each) => each.place.subject.directions) }
    const place = { ...finding.place, subject, directions: either((each) => each.place.directions) }
    return revised(finding, { place, breaks: either(broken), origins: alike })
  })
  return { ...source, findings, copies }
}

/** Whether an instruction that brings a field back to the source gives it to a copy just as the copy had it. */
function regains(drafting: Drafting, source: Site, copy: Site): Copy['regains'] {
  const [was, copyWas] = [source, copy].map(({ findings }) => findings[0]?.edit)
  const [theirs, ours] = [source, copy].map((site) => holderOf(drafting, site))
  if (was?.type !== 'fieldRemoved' || copyWas?.type !== 'fieldRemoved' || !ours || !theirs) return 'no'
  const loosens = [...theirs.required].some((name) => ours.fields.has(name) && !ours.required.has(name))
  const isPartial = loosens || ours.required.size === 0
  const defaultOf = ({ keywords }: Shape): string => canonical(keywords.get('default'))
  const fallback = isPartial ? canonical(undefined) : defaultOf(was.field.shape)
  if (copyWas.field.required !== (was.field.required && !isPartial) || defaultOf(copyWas.field.shape) !== fallback)
    return 'no'
  if ([...theirs.fields.keys()].every((name) => ours.fields.has(name))) return 'yes'
  return copy.subject.schema !== undefined && copy.anchor.field.length === source.anchor.field.length
    ? 'if named'
    : 'no'
}
