import { distance } from 'fastest-levenshtein'

/** A sentence that proposes the nearest candidate, with a leading space; empty when none is near. */
export function didYouMean(
  text: string,
  candidates: Iterable<string>,
  within = Math.max(2, Math.floor(text.length / 3)),
): string {
  let best: string | undefined
  let limit = within
  for (const candidate of candidates) {
    const apart = distance(text.toLowerCase(), candidate.toLowerCase())
    if (apart > limit || candidate === text) continue
    best = candidate
    limit = apart - 1
  }
  return best === undefined ? '' : ` Did you mean ${JSON.stringify(best)}?`
}
