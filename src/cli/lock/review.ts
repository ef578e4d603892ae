import type { VersionedApi } from '../../plugin/api.js'
import { readName } from '../../versions/dates.js'
import type { Entry } from '../../versions/entry.js'
import { hasPassed } from '../../versions/retirement.js'
import type { LoadedApp } from '../load-app.js'
import { compareWithLock, type Standing } from './compare.js'
import type { LockFile } from './lock-files.js'
import { additions, type Item, replay, subjectsOf } from './values/compare-values.js'
import { staleEntry, subjectText } from './values/entries.js'
import { Span, type Subject } from './values/subjects/subject.js'

/** A version's standing, with the values that its file holds or should hold. */
export interface Review extends Standing {
  /** Its date has not come, so `lock` lets its contract change. */
  upcoming?: boolean
  /** Absent for the oldest version, which has no changes. */
  values?: { span: Span; items: Item[] }
}

/** Compares contracts, and then values. A value that differs breaks the version whose clients send or get it. */
export async function reviewLock(loaded: LoadedApp, lock: readonly LockFile[]): Promise<Review[]> {
  const standings = await compareWithLock(loaded, lock)
  const reviews: Review[] = []
  for (const scope of new Set(standings.map((standing) => standing.scope))) {
    const api = loaded.scopes.find(({ name }) => name === scope)?.api
    const own: Review[] = standings.filter((standing) => standing.scope === scope)
    if (api) markUpcoming(api, own)
    // An app that does not start cannot migrate anything.
    if (api && !loaded.mistakes) await reviewValues(api, own)
    for (const review of own) reviews[standings.indexOf(review)] = review
  }
  return reviews
}

/** The released versions below it vouch for an upcoming one: whatever it changes has to be declared for them. */
function markUpcoming({ timeline }: VersionedApi, reviews: readonly Review[]): void {
  const isUpcoming = ({ version }: Review): boolean => {
    const name = timeline.format === 'date' ? readName(version) : undefined
    return name !== undefined && !hasPassed(name.date, new Date())
  }
  if (!reviews.some((review) => review.locked && review.current && !isUpcoming(review))) return
  for (const review of reviews) if (isUpcoming(review)) review.upcoming = true
}

async function reviewValues(api: VersionedApi, all: readonly Review[]): Promise<void> {
  const reviews = all.filter(({ current }) => current)
  const reshaped = new Set(reviews.filter(({ status }) => status === 'broken').map(({ version }) => version))
  const report = (version: string, entry: Entry): void => {
    const review = reviews.find((each) => each.version === version) as Review
    review.entries = [...review.entries, entry]
    if (entry.breaking) review.status = 'broken'
    else if (review.status === 'unchanged') review.status = 'compatible'
  }

  for (const [index, review] of reviews.entries()) {
    const { version, locked, upcoming = false } = review
    const older = reviews[index + 1]
    if (!older) break
    const span = new Span(api, version, older.version)
    const { older: lockedOlder, recordings = [] } = locked?.values ?? {}
    const isReshaped = reshaped.has(version) || reshaped.has(lockedOlder ?? older.version)
    const isBelow = reviews.slice(index + 1).some((each) => each.version === lockedOlder)
    const replayed = isBelow
      ? await replay(new Span(api, version, lockedOlder as string), recordings, isReshaped || upcoming)
      : []
    for (const { client, breaks } of replayed) for (const entry of breaks) report(client, entry)

    // Recordings are kept only between the two contracts that they were made for.
    const isCurrent = lockedOlder === older.version && !isReshaped && !(upcoming && locked?.isConflicted)
    const contracts =
      locked && isCurrent && !upcoming ? { newer: locked.contract, older: older.locked?.contract } : undefined
    const added = isCurrent ? await additions(span, replayed, contracts) : subjectsOf(span).map(newItem)
    const items = [
      ...(isCurrent ? replayed : replayed.map((item) => ({ ...item, subject: undefined, holds: false }))),
      ...added,
    ]
    review.values = { span, items }
    for (const { client, breaks } of added) for (const entry of breaks) report(client, entry)

    const stale = items.filter(({ holds, breaks }) => !holds && breaks.length === 0)
    if (locked?.header.format === 1) {
      const subjects = stale.flatMap(({ subject }) => (subject && subject.effect !== 'move' ? subject : []))
      review.notLocked = [...(review.notLocked ?? []), ...subjects.map((subject) => subjectText(span, subject))]
    } else if (locked && !isReshaped) {
      for (const { subject, locked: recording } of stale) {
        const topic = (isCurrent ? (subject ?? recording) : subject)?.topic
        if (topic) report(version, staleEntry(topic))
      }
    }
  }
}

function newItem(subject: Subject): Item {
  return { client: subject.caller.version, subject, holds: false, breaks: [] }
}
