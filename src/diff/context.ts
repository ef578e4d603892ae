import type { Readers } from './branches.js'
import type { Finding, PairSet, Substitution } from './finding.js'

export interface Context extends Readers {
  report(finding: Finding): void
  /** Whether two names are one schema. If so it is compared once, on its own, and not at each place that uses it. */
  link(older: string, newer: string): boolean
  /** Told when a named schema comes to a place or leaves it, and so is compared right there. */
  substituted(substitution: Substitution): void
  /** The pairs being compared. Meeting one again is a cycle, which holds nothing new. */
  active: PairSet
}
