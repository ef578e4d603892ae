import type { Timeline } from '../versions/timeline.js'
import { isBehind, type Site } from './pages/layout.js'
import { VIEWERS } from './viewer-files.js'

/** What `GET /versions` answers. */
export function versionList(site: Site, timeline: Timeline): object {
  const { links, latest } = site
  const changelog = links.fromRoot('changelog')
  const versions = site.versions.map(({ changes: _, ...version }) => {
    const { value } = version
    return {
      ...version,
      aliases: timeline.names.get(value)?.aliases,
      links: {
        openapi: links.fromRoot('openapi', { version: value }),
        docs: VIEWERS.map((viewer) => links.fromRoot(viewer, { version: value })).find(Boolean),
        changelog: changelog && `${changelog}#${value}`,
        upgrade: isBehind(site, value) ? links.fromRoot('changelog', { since: value }) : undefined,
      },
    }
  })
  return { latest, versions }
}
