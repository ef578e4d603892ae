import type { Changelog, ChangelogVersion } from '../changelog/changelog.js'

/**
 * The changelog without previews. A release above a preview holds that preview's changes too, and its readers
 * must learn of them, so they move up into it.
 */
export function withoutPreviews(changelog: Changelog, isPreview: (version: string) => boolean): Changelog {
  const versions: ChangelogVersion[] = []
  for (const version of changelog.versions) {
    const above = versions.at(-1)
    if (!isPreview(version.value)) versions.push(version)
    else if (above) versions[versions.length - 1] = { ...above, changes: [...above.changes, ...version.changes] }
  }
  return { ...changelog, versions }
}

/** The versions that lie between `since` and `latest`, which is included. Newest first, like the changelog. */
export function upgradePath(versions: readonly ChangelogVersion[], since: string, latest: string): ChangelogVersion[] {
  const indexOf = (value: string): number => versions.findIndex((version) => version.value === value)
  return versions.slice(indexOf(latest), indexOf(since))
}
