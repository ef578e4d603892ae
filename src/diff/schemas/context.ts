import type { Finding, PairSet, Place, Substitution } from '../finding.js'
import type { Readers } from './branches.js'

export interface Context extends Readers {
  report(finding: Finding): void
  /** Whether two names are one schema. If so it is compared once, on its own, and not at each place that uses it. */
  link(older: string, newer: string): boolean
  /** Told when a named schema comes to a place or leaves it, and so is compared right there. */
  substituted(substitution: Substitution): void
  /** Whether a draft writes a place out whole, so that nothing may be left for its bases to say. */
  isRewritten(place: Place): boolean
  /** The pairs being compared. Meeting one again is a cycle, which holds nothing new. */
  active: PairSet
  /** The pairs of unions that are known to differ in more than spelling. */
  unlike: PairSet
}

/** The same context, with its findings going elsewhere. */
export function reportingTo(context: Context, report: Context['report']): Context {
  const { older, newer, active, unlike } = context
  return {
    older,
    newer,
    active,
    unlike,
    report,
    link: (before, after) => context.link(before, after),
    isRewritten: (place) => context.isRewritten(place),
    substituted: (substitution) => context.substituted(substitution),
  }
}
