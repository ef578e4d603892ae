import { distance } from 'fastest-levenshtein'
import { cached } from '../../../cached.js'
import type { Field, Finding } from '../../finding.js'
import type { Site } from '../drafted.js'
import { siteKey } from '../site.js'

const ALIKE = 0.5

/** A field that only one side has, and so may be one half of a rename. */
export interface Candidate {
  site: Site
  finding: Finding
  name: string
  field: Field
}

export function candidateAt(site: Site): Candidate | undefined {
  const [finding] = site.findings
  if (site.replaced || !finding?.edit || !('field' in finding.edit)) return undefined
  return { site, finding, name: site.anchor.field.at(-1) ?? '', field: finding.edit.field }
}

/** The fields that each object lost and gained. */
export function objectsOf(sites: Site[]): Record<'removed' | 'added', Candidate[]>[] {
  const objects = new Map<string, Record<'removed' | 'added', Candidate[]>>()
  for (const site of sites) {
    const candidate = candidateAt(site)
    if (!candidate) continue
    const object = cached(objects, siteKey(site.subject, site.anchor.field.slice(0, -1)), () => ({
      removed: [],
      added: [],
    }))
    object[candidate.finding.kind === 'field.added' ? 'added' : 'removed'].push(candidate)
  }
  return [...objects.values()]
}

export function likelihood(removed: Candidate, added: Candidate): number {
  return resemblance(removed.name, added.name)
}

/**
 * Takes the pairs that resemble each other, best first, and then each pair left with no rival, as `login` and `username`
 * may be. Given `all` that went and came, such a pair must be all that is left of it.
 */
export function choosePairs<T>(possible: [T, T][], score: (before: T, after: T) => number, all?: T[]): [T, T][] {
  const chosen: [T, T][] = []
  const isFree = ([before, after]: [T, T]): boolean => chosen.every((pair) => pair[0] !== before && pair[1] !== after)
  const alike = possible.map((pair) => ({ pair, score: score(...pair) })).filter((scored) => scored.score >= ALIKE)
  for (const { pair } of alike.sort((a, b) => b.score - a.score)) if (isFree(pair)) chosen.push(pair)
  if (all && all.length !== 2 * (chosen.length + 1)) return chosen
  const rest = possible.filter(isFree)
  const unrivalled = (pair: [T, T]): boolean =>
    rest.every((other) => other === pair || (other[0] !== pair[0] && other[1] !== pair[1]))
  return [...chosen, ...rest.filter(unrivalled)]
}

/** From 0 to 1, whatever the case and the separators. */
export function resemblance(first: string, second: string): number {
  const [a = '', b = ''] = [first, second].map((name) => name.toLowerCase().replace(/[\s_.-]/g, ''))
  const edits = 1 - distance(a, b) / Math.max(a.length, b.length, 1)
  const contained = Math.min(a.length, b.length) > 2 && (a.includes(b) || b.includes(a))
  return contained ? Math.max(edits, ALIKE) : edits
}
