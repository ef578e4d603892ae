import { cached } from '../../cached.js'
import type { Comparison } from '../comparison.js'
import { type Finding, type Place, placeOf, type Substitution } from '../finding.js'
import type { Site } from './drafted.js'
import { siteKey } from './site.js'
import { oneSidedNames, settleTurns } from './turns.js'

/** Puts each difference where one instruction can undo it: at its field, or at the nearest one that is written out. */
export function groupIntoSites(comparison: Comparison, findings: Finding[]): Site[] {
  const edited = new Set(findings.flatMap(({ place }) => place.subject.schema ?? []))
  const substitutions = comparison.substitutions.filter(({ place }) => !place.subject.endpoint?.older?.outgoing)
  // A schema that took another's place may equal it now, and stop doing so once its own instructions apply.
  const drifts = (each: Substitution): boolean =>
    comparison.restructures ||
    each.base === 'traded' ||
    comparison.apart.has(each.older ?? '') ||
    oneSidedNames(comparison, [each]).newer.some((name) => edited.has(name))
  const whole = [...substitutions.filter(drifts).map(({ place }) => place), ...rewrittenPlaces(comparison, findings)]
  const replaced = new Map<string, Place>()
  for (const place of [...findings.filter(({ edit }) => !edit).map(({ place }) => place), ...whole]) {
    replaced.set(siteKey(place.subject, place.anchor.field), place)
  }

  const sites = new Map<string, Site>()
  const keyOf = ({ subject, anchor }: Place): string => {
    const keys = [...anchor.field.keys(), anchor.field.length].map((end) =>
      siteKey(subject, anchor.field.slice(0, end)),
    )
    return keys.find((outer) => replaced.has(outer)) ?? siteKey(subject, anchor.field)
  }
  const siteOf = (place: Place): Site => {
    const key = keyOf(place)
    const { anchor } = replaced.get(key) ?? place
    const { subject } = place
    return cached(sites, key, () => ({
      subject,
      anchor,
      findings: [],
      replaced: replaced.has(key),
      overtaken: {},
      turns: {},
    }))
  }
  for (const finding of findings) siteOf(finding.place).findings.push(finding)
  for (const place of whole) siteOf(place)
  const swaps = new Map<Site, Substitution[]>()
  for (const substitution of substitutions) {
    const site = sites.get(keyOf(substitution.place))
    if (site?.replaced) cached(swaps, site, () => []).push(substitution)
  }
  settleTurns(comparison, [...sites.values()], swaps)
  // An older schema that is written out is checked against the named schemas as the instructions above leave them.
  return [...sites.values()].sort((a, b) => Number(a.replaced) - Number(b.replaced))
}

/** The schemas that are to be written out, and those parts of such operations that differ. */
function rewrittenPlaces(comparison: Comparison, findings: Finding[]): Place[] {
  const parts = [...findings, ...comparison.substitutions]
    .map(({ place }) => place)
    .filter((place) => place.subject.endpoint?.older?.outgoing === false && comparison.isRewritten(place))
  const schemas = [...comparison.rewritten].flatMap((name) => comparison.placeOfSchema(name) ?? [])
  return [...schemas, ...parts.map(({ subject }) => placeOf(subject))]
}
