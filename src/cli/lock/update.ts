import { sameJson } from '../../schema/schema.js'
import { UsageError } from '../usage-error.js'
import { breaks } from './compare.js'
import { type Contract, printContract } from './contract.js'
import { LOCK_FORMAT, LOCK_KEY } from './header.js'
import { type LockFile, lockPath } from './lock-files.js'
import type { Review } from './review.js'
import { record } from './values/record.js'
import { type Recording, VALUES_KEY, writeValues } from './values/recording.js'
import type { Span, Subject } from './values/subjects/subject.js'

/** What one version's file is to hold. */
export interface Update {
  review: Review
  contract: Contract
  span?: Span
  entries: { recording: Recording; subject?: Subject; isNew: boolean }[]
}

/** The new content of each file. A version that is `held` back keeps its contract, and the values of its clients. */
export async function updatesFor(reviews: readonly Review[], held: ReadonlySet<Review>): Promise<Update[]> {
  const updates: Update[] = []
  for (const review of reviews) {
    const { current, locked, values, scope } = review
    const isHeld = held.has(review)
    if (!current || (isHeld && (locked?.isConflicted || locked?.header.format !== LOCK_FORMAT))) continue
    const isOpen = (version: string): boolean => {
      const client = reviews.find((each) => each.scope === scope && each.version === version) as Review
      return !held.has(client) && (!isHeld || breaks(client))
    }
    const entries: Update['entries'] = []
    for (const { client, locked: recording, subject, holds } of values?.items ?? []) {
      // Code that gave nothing to record may have been mended since.
      const stays = isOpen(client) ? holds && recording?.samples.length !== 0 : true
      if (stays && recording) entries.push({ recording, subject, isNew: false })
      else if (!stays && subject?.effect) entries.push({ recording: await record(subject), subject, isNew: true })
    }
    updates.push({ review, contract: isHeld && locked ? locked.contract : current, span: values?.span, entries })
  }
  return updates
}

/** The text of each file that has to be written, by its path. */
export function textsOf(
  updates: readonly Update[],
  directory: string,
  files: readonly LockFile[],
): Map<string, string> {
  const texts = new Map<string, string>()
  const taken = new Set(files.map(({ path }) => path.toLowerCase()))
  for (const { review, contract, span, entries } of updates) {
    const { locked, version } = review
    const path = locked?.path ?? lockPath(directory, contract[LOCK_KEY])
    // Windows and macOS do not tell names apart by case.
    if (!locked && taken.has(path.toLowerCase())) {
      throw new UsageError(`Version ${version} cannot be locked in ${path}, which holds another. Rename that file.`)
    }
    taken.add(path.toLowerCase())
    const values = span && writeValues({ older: span.older, recordings: entries.map(({ recording }) => recording) })
    const content = { ...contract, [VALUES_KEY]: values }
    // A file that was only saved or formatted in another way is left alone.
    if (locked?.isConflicted || !sameJson(content, locked?.contract)) texts.set(path, printContract(content))
  }
  return texts
}
