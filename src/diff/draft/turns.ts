import { cached } from '../../cached.js'
import type { Comparison } from '../comparison.js'
import type { Substitution } from '../finding.js'
import { REQUEST, RESPONSE } from '../keywords.js'
import type { Side } from '../source.js'
import type { Site } from './drafted.js'

/*
 * A place may hold a named schema on one side alone. That schema's own instructions must not reach the value there. So
 * the place leaves the newer side's schemas before those change, and joins the older side's after they have.
 */

/** The named schemas that only one side of a place is made of, bases included, all by their newer names. */
export function oneSidedNames(comparison: Comparison, substitutions: Substitution[]): Record<Side, string[]> {
  const namesOn = (side: Side): string[] =>
    substitutions
      .flatMap((each) => each[side] ?? [])
      .flatMap((name) => [name, ...comparison[side].namesIn(comparison[side].definition(name))])
  const older = namesOn('older').flatMap((name) => comparison.newerName(name) ?? [])
  const newer = namesOn('newer')
  // A base that has traded fields with its extension is not the same thing on both sides.
  if (substitutions.some(({ base }) => base === 'traded')) return { older, newer }
  return { older: older.filter((name) => !newer.includes(name)), newer: newer.filter((name) => !older.includes(name)) }
}

/** Gives its turns to each site that `swaps` lists. */
export function settleTurns(comparison: Comparison, sites: Site[], swaps: ReadonlyMap<Site, Substitution[]>): void {
  const editing = new Map<string | undefined, Site[]>()
  for (const site of sites) if (site.findings.length > 0) cached(editing, site.subject.schema, () => []).push(site)
  const editedOn = (side: Side, substitutions: Substitution[]): string[] =>
    [...new Set(substitutions.map(({ place }) => place.label))]
      .flatMap(
        (label) =>
          oneSidedNames(
            comparison,
            substitutions.filter(({ place }) => place.label === label),
          )[side],
      )
      .filter((name) => editing.has(name))

  const ordered = new Map(swaps)
  // A draft for a person's own edit stays in the order of its differences, and asks where that order could matter.
  for (const [site, substitutions] of comparison.restructures ? [] : swaps) {
    const travelling = (direction: number): Substitution[] =>
      substitutions.filter(({ place, base }) => !base && place.directions & place.subject.directions & direction)
    site.overtaken = { up: editedOn('older', travelling(REQUEST))[0], down: editedOn('newer', travelling(RESPONSE))[0] }
    ordered.set(site, (site.overtaken.up ?? site.overtaken.down) ? [] : substitutions.filter(({ base }) => base))
  }

  const distances = { older: new Map<Site, number>(), newer: new Map<Site, number>() }
  const distance = (side: Side, site: Site): number =>
    cached(distances[side], site, () => {
      // Schemas can wait for each other in a circle, which ends here.
      distances[side].set(site, 0)
      const awaited = editedOn(side, ordered.get(site) ?? []).flatMap((name) => editing.get(name) ?? [])
      return Math.max(0, ...awaited.map((other) => 1 + distance(side, other)))
    })
  for (const [site, substitutions] of ordered) {
    site.turns = {
      leaves: -distance('newer', site) || undefined,
      joins: distance('older', site) || undefined,
      olderNames: new Set(substitutions.flatMap(({ older }) => older ?? [])),
    }
  }
}
