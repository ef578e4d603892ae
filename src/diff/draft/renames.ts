import { distance } from 'fastest-levenshtein'
import { cached } from '../../cached.js'
import type { Field } from '../finding.js'
import { asObject } from '../json.js'
import { type Drafting, type Site, siteKey } from './site.js'

const ALIKE = 0.5

export interface Candidate {
  site: Site
  name: string
  field: Field
}

/** Pairs a removed field with the added one that it most likely became: in the same object, with the same schema. */
export function proposeRenames({ comparison }: Drafting, sites: Site[]): [removed: Candidate, added: Candidate][] {
  const objects = new Map<string, Record<'fieldRemoved' | 'fieldAdded', Candidate[]>>()
  for (const site of sites) {
    const edit = site.findings[0]?.edit
    if (site.replaced || (edit?.type !== 'fieldAdded' && edit?.type !== 'fieldRemoved')) continue
    const { field } = site.anchor
    const object = cached(objects, siteKey(site.subject, field.slice(0, -1)), () => ({
      fieldRemoved: [],
      fieldAdded: [],
    }))
    object[edit.type].push({ site, name: field.at(-1) ?? '', field: edit.field })
  }
  return [...objects.values()].flatMap(({ fieldRemoved, fieldAdded }) =>
    choosePairs(
      fieldRemoved.flatMap((removed) =>
        fieldAdded
          // In a union there is a finding for each branch, and a rename is one only if it holds in all of them.
          .filter((added) => added.site.findings.length === removed.site.findings.length)
          .filter((added) => comparison.same(removed.field.shape, added.field.shape))
          .map((added): [Candidate, Candidate] => [removed, added]),
      ),
      likelihood,
    ),
  )
}

/** Names need not be alike, as with `login` and `username`, unless the descriptions tell of different things. */
function likelihood(removed: Candidate, added: Candidate): number {
  const names = resemblance(removed.name, added.name)
  const [before, after] = [removed, added].map(({ field }) => asObject(field.shape.raw).description)
  if (typeof before !== 'string' || typeof after !== 'string') return names
  if (before === after) return 1 + names
  return names >= ALIKE || resemblance(before, after) >= ALIKE ? names : -1
}

/** Takes the pairs that resemble each other, best first, and then each pair left with no rival and no negative score. */
export function choosePairs<T>(possible: [T, T][], score: (before: T, after: T) => number): [T, T][] {
  const chosen: [T, T][] = []
  const isFree = ([before, after]: [T, T]): boolean => chosen.every((pair) => pair[0] !== before && pair[1] !== after)
  const alike = possible.map((pair) => ({ pair, score: score(...pair) })).filter((scored) => scored.score >= ALIKE)
  for (const { pair } of alike.sort((a, b) => b.score - a.score)) if (isFree(pair)) chosen.push(pair)
  const rest = possible.filter((pair) => isFree(pair) && score(...pair) >= 0)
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
