import type { ChangelogVersion } from '../../changelog/changelog.js'
import { type Content, type Html, html } from '../html.js'
import { renderMarkdown } from '../markdown.js'
import { capitalize, dayOf, releaseDateOf } from '../wording.js'
import { changeCards } from './change.js'
import { isBehind, retirementNotice, type Site, statusBadge, versionOptions } from './layout.js'

/** One version on the timeline, with its changes. */
export function release(site: Site, version: ChangelogVersion, step?: number): Html {
  const { links, versions } = site
  const { value, description, changes } = version
  const date = releaseDateOf(value, site.format)
  const related = {
    'Upgrade guide': step === undefined && isBehind(site, value) ? links.to('changelog', { since: value }) : undefined,
    Explore: links.to('ui', { version: value }) ?? links.to('redoc', { version: value }),
    OpenAPI: links.to('openapi', { version: value }),
  }
  const nothing = version === versions.at(-1) ? 'The oldest version.' : 'No changes are listed for this version.'
  return html`<section class="release ${version.status}" id="${value}"${step !== undefined && html` data-step="${step}"`}>
    <header>
      <h2><a class="permalink" href="#${value}">${value}</a></h2>
      ${statusBadge(version)}
      ${date && html`<time datetime="${date}">${dayOf(date)}</time>`}
      <span class="related">${linkList(related)}</span>
    </header>
    ${retirementNotice(version)}
    ${description && html`<div class="prose">${renderMarkdown(description)}</div>`}
    ${changes.length > 0 ? changeCards(version) : !description && html`<p class="quiet">${nothing}</p>`}
  </section>`
}

/** The side column: the versions on this page, and the same content in other formats. */
export function contents({ links }: Site, versions: readonly ChangelogVersion[], since?: string): Html {
  const items = versions.map(({ value, status }) => {
    const label = status !== 'supported' && html` <small>${capitalize(status)}</small>`
    return html`<li><a class="${status}" href="#${value}">${value}${label}</a></li>`
  })
  const formats = {
    'Atom feed': links.to('changelogFeed'),
    Markdown: links.to('changelogMarkdown', { since }),
    JSON: links.to('changelogJson', { since }),
  }
  return html`<aside class="contents">
    ${items.length > 0 && html`<nav aria-label="Versions"><h2>Versions</h2><ul>${items}</ul></nav>`}
    <nav class="formats" aria-label="Formats"><h2>Follow along</h2>${linkList(formats)}</nav>
  </aside>`
}

export function upgradeForm({ links, versions, latest }: Site, since?: string): Content {
  const older = versions.slice(versions.findIndex(({ value }) => value === latest) + 1)
  if (older.length === 0) return undefined
  const offered = versions.filter((version) => version.value === since || older.includes(version))
  return html`<form class="upgrade" action="${links.to('changelog')}">
    <label for="since">Upgrading from</label>
    <select id="since" name="since">${versionOptions(offered, since)}</select>
    <button>Show guide</button>
  </form>`
}

function linkList(links: Record<string, string | undefined>): Content {
  return Object.entries(links).map(([label, href]) => href && html`<a href="${href}">${label}</a> `)
}
