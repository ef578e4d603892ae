import { once } from '../cached.js'
import { type Changelog, type ChangelogVersion, changelogOf, listChanges } from '../changelog/changelog.js'
import type { Migrations } from '../migration/migrations.js'
import type { NotedVersion } from './notes/note.js'

export interface Publishing {
  hidden: boolean
  isPublished(version: string): boolean
}

/** The changelog of the published versions: as data, and as readers get it, which is made on first use. */
export interface PublishedChangelog extends Changelog {
  notes(): Promise<NotedVersion[]>
}

export function publishChangelog(
  migrations: Migrations,
  { hidden, isPublished }: Publishing,
  now?: Date,
): PublishedChangelog {
  const listed = listChanges(migrations.history, hidden)
  const changelog = withoutPreviews(
    changelogOf(migrations.history, { now }, listed),
    (version) => !isPublished(version),
  )
  return {
    ...changelog,
    notes: once(async () => (await import('./notes/notes.js')).notesOf(migrations, changelog, listed)),
  }
}

/**
 * The changelog without previews. A release above a preview holds that preview's changes too, and its readers
 * must learn of them, so they move up into it.
 */
function withoutPreviews(changelog: Changelog, isPreview: (version: string) => boolean): Changelog {
  const versions: ChangelogVersion[] = []
  for (const version of changelog.versions) {
    const above = versions.at(-1)
    if (!isPreview(version.value)) versions.push(version)
    else if (above) versions[versions.length - 1] = { ...above, changes: [...above.changes, ...version.changes] }
  }
  return { ...changelog, versions }
}

/** The versions that lie between `since` and `latest`, which is included. Newest first, like the changelog. */
export function upgradePath<Version extends { value: string }>(
  versions: readonly Version[],
  since: string,
  latest: string,
): Version[] {
  const indexOf = (value: string): number => versions.findIndex((version) => version.value === value)
  return versions.slice(indexOf(latest), indexOf(since))
}
