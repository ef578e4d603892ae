import type { VersionedApi } from '../../plugin/api.js'
import type { Change } from '../../versions/timeline.js'
import type { Version } from '../../versions/version.js'
import type { Mistakes } from '../load-app.js'

/** What start-up found wrong with one change. */
export function problemsOf({ label }: Change, mistakes: Mistakes | undefined): string[] {
  return mistakes?.problems.filter((problem) => problem.includes(label)) ?? []
}

/**
 * Renaming a head field that an older change names stops start-up, which is just when a draft is needed. The versions
 * above the first change with a mistake are still whole, so they can be compared.
 */
export function soundVersions({ timeline }: VersionedApi, mistakes: Mistakes | undefined): Version[] {
  const faulty = timeline.changes.find((change) => problemsOf(change, mistakes).length > 0)
  return timeline.released.filter(({ value }) => timeline.stageOf(value) <= (faulty?.index ?? Number.POSITIVE_INFINITY))
}
