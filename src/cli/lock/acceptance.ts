import { didYouMean } from '../../suggest.js'
import { UsageError } from '../usage-error.js'
import { breaks } from './compare.js'
import type { Review } from './review.js'
import { isAboutValues } from './values/entries.js'

export interface Acceptance {
  force?: boolean
  only?: string[]
  scope?: string
}

/** The versions with a break that `lock` may not accept. */
export function heldBack(reviews: readonly Review[], { force, only, scope }: Acceptance): Set<Review> {
  const bare = (name: string): string => name.replace(/^\/|\/$/g, '')
  const inScope = reviews.filter((review) => scope === undefined || bare(review.scope) === bare(scope))
  const versions = inScope.map(({ version }) => version)
  if (versions.length === 0) throw new UsageError(`Neither the app nor the lock has a bundle under ${scope}.`)
  const unknown = only?.find((version) => !versions.includes(version))
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, versions) || ` Use one of: ${[...new Set(versions)].join(', ')}.`
    throw new UsageError(`Version ${unknown} is neither released nor locked.${hint}`)
  }
  const isForced = (review: Review): boolean => inScope.includes(review) && (only?.includes(review.version) ?? true)
  return new Set(reviews.filter((review) => breaks(review) && !review.upcoming && !(force && isForced(review))))
}

/** During a merge the app has to keep what either branch has locked. */
export function withBreaksOf(ours: readonly Review[], theirs: readonly Review[]): Review[] {
  return ours.map((review) => {
    const other = theirs.find(({ scope, version }) => scope === review.scope && version === review.version)
    if (other?.status !== 'broken') return review
    const known = new Set(review.entries.map(({ message }) => message))
    const added = other.entries.filter(({ breaking, message }) => breaking && !known.has(message))
    return { ...review, status: 'broken', entries: [...review.entries, ...added] }
  })
}

export function forceCommand(reviews: readonly Review[]): string {
  return `api-versions lock --force --only ${[...new Set(reviews.map(({ version }) => version))].join(' ')}`
}

export function refusalOf(held: ReadonlySet<Review>, { only }: Acceptance): string {
  const reviews = [...held]
  const isCode = reviews.every(
    ({ entries }) => entries.some(isAboutValues) && entries.every((each) => !each.breaking || isAboutValues(each)),
  )
  const [newest] = reviews
  // Branches that each add a version leave the versions below it whole.
  const isShared = reviews.length === 1 && newest?.locked?.isConflicted
  return [
    only ? 'These were left as they are.' : 'The lock was left as it is.',
    isCode ? 'Undo the edit.' : 'Undo the change, or draft it with "api-versions new NAME".',
    ...(isShared
      ? [
          `If both branches added ${newest.version} and one of them is deployed, list the other's changes under a later version.`,
          `If no client has it yet, delete ${newest.locked?.path} and run "api-versions lock".`,
        ]
      : []),
    `To accept it, run "${forceCommand(reviews)}".`,
  ].join('\n')
}
